package report

import (
	"context"
	"slices"
	"sync"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const (
	defaultUsers = 20
	maxUsers     = 100
	maxSearch    = 200
)

// UserPage is a page of accounts.
type UserPage struct {
	Users []User `json:"usuarios"`
	Total int    `json:"total_usuarios"`
	Pagination
	Tenant *tenant.TenantInfo `json:"cliente,omitempty" doc:"Present when the list is one tenant's."`
}

// Rows are those of this page.
func (p UserPage) Rows() []User { return p.Users }

// Users lists the accounts of one tenant, or with 0 of all that the caller may see.
func (s *Service) Users(ctx context.Context, by actor.Actor, tenantID int, filter UserFilter) (UserPage, error) {
	if filter.Search != "" {
		// What another program wrote a moment ago is found at once. A backlog is left to IndexSearch.
		if _, _, err := s.indexSome(ctx, unindexed); err != nil {
			return UserPage{}, err
		}
	}
	return read(ctx, s, by, access.ReadAccounts, func(v view) (UserPage, error) { return v.userPage(ctx, tenantID, filter) })
}

// userList is a checked request for a page of accounts.
type userList struct {
	paging

	where conditions
	order func(*entsql.Selector)
}

func (v view) userPage(ctx context.Context, tenantID int, filter UserFilter) (page UserPage, err error) {
	var problems fault.Fields
	list := userList{paging: newPaging(&problems, filter.Page, filter.Limit, defaultUsers, maxUsers)}
	typed, ofTenants := text.Optional(&problems, "search", filter.Search, maxSearch), filter.ofTenants(&problems)
	list.where, list.order = filter.conditions(&problems, v.now), filter.order(&problems)
	if err := problems.Err(); err != nil {
		return page, err
	}
	scope, err := v.scope(ctx, tenantID)
	if err != nil {
		return page, err
	}
	tenants, err := v.inTenants(ctx, ofTenants)
	if err != nil {
		return page, err
	}
	list.where.add(inTenant(scope), tenants.apply)
	matches, err := v.search(ctx, typed)
	if err != nil {
		return page, err
	}
	if matches.quick == nil {
		page, err = v.listed(ctx, list.and(matches.plain))
	} else {
		page, err = v.searched(ctx, list, matches)
	}
	if err != nil || scope == query.EveryTenant {
		return page, err
	}
	row, err := v.Organizacion.Get(ctx, scope)
	if err != nil {
		return page, err
	}
	page.Tenant = new(tenant.InfoOf(row))
	return page, nil
}

func (l userList) and(more conditions) userList {
	l.where = slices.Concat(l.where, more)
	return l
}

func (v view) usersOn(ctx context.Context, list userList) ([]User, error) {
	return v.users(ctx, v.CuentaUsuario.Query().Where(list.where.apply).Order(list.order).Offset(list.offset()).Limit(list.limit), false)
}

// listed reads a page, and then counts its list.
func (v view) listed(ctx context.Context, list userList) (page UserPage, err error) {
	if page.Users, err = v.usersOn(ctx, list); err != nil {
		return page, err
	}
	page.Total, page.Pagination, err = list.count(ctx, v, cuentausuario.Table, list.where, len(page.Users), exactTotal)
	return page, err
}

// searched counts first. Finding a search's matches is what costs, and most
// searches have few enough that the count finds them all, and so the page too.
func (v view) searched(ctx context.Context, list userList, matches search) (page UserPage, err error) {
	quick, plain, exactUpTo := list.and(matches.quick), list.and(matches.plain), list.offset()+exactSearchTotal
	estimate := sync.OnceValues(func() (int, error) { return query.Estimate(ctx, v.Tx, cuentausuario.Table, plain.where.apply) })
	// The estimate for one word is too coarse to go by.
	if matches.words > 1 {
		if expected, err := estimate(); err != nil {
			return page, err
		} else if expected <= sparseSearchTotal {
			exactUpTo = list.offset() + sparseSearchTotal
		}
	}
	ids, count, err := query.CountedPage(ctx, v.Tx, cuentausuario.Table, quick.where.apply, list.order, list.offset(), list.limit, exactUpTo)
	switch {
	case err != nil:
	case len(ids) == 0:
		page.Users = []User{}
		page.Total, page.Pagination, err = list.count(ctx, v, cuentausuario.Table, quick.where, 0, exactSearchTotal)
	case count <= exactUpTo:
		page.Total, page.Pagination = count, list.of(count, false)
		page.Users, err = v.users(ctx, v.CuentaUsuario.Query().Where(cuentausuario.IDIn(ids...)).Order(list.order), false)
	default:
		if page.Total, err = estimate(); err != nil {
			return page, err
		}
		page.Total = max(page.Total, count)
		page.Pagination = list.of(page.Total, true)
		page.Users, err = v.usersOn(ctx, plain)
	}
	return page, err
}
