package demo

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

const (
	day       = 24 * time.Hour
	customers = 300
	// founded is how long ago the first sample account was made.
	founded = 180 * day
)

// resident is a sample account, and where it usually connects from.
type resident struct {
	*ent.CuentaUsuario
	from actor.Actor
}

func (f *filler) addTenants(ctx context.Context) (err error) {
	if f.tenants[firstTenant], err = f.tx.Organizacion.Get(ctx, database.FirstTenant); err != nil {
		return fmt.Errorf("read the first tenant: %w", err)
	}
	for _, shop := range shops {
		f.tenants[shop.code], err = f.tx.Organizacion.Create().SetCodigo(shop.code).SetSubdominio(shop.code).SetRazonSocial(shop.name).
			SetTipoInstalacion(shop.installation).SetEstadoSuscripcion(shop.state).SetPlanSuscripcion(shop.plan).
			SetSincronizacionHabilitada(shop.installation != organizacion.TipoInstalacionCloud).
			SetFechaCreacion(f.now.Add(-founded)).SetFechaModificacion(f.now).Save(ctx)
		if err != nil {
			return fmt.Errorf("create tenant %s: %w", shop.code, err)
		}
	}
	f.made.Tenants = len(f.tenants)
	return f.tx.Rol.Create().SetOrganizacionID(f.tenants[north].ID).SetCodigoRol(cashier).SetNombre("Cajero").SetDescripcion(sample).
		SetNivelAcceso(1).SetPermisos([]string{"ABRIR_CAJA", "COBRAR"}).Exec(ctx)
}

func (f *filler) addCast(ctx context.Context) error {
	for _, member := range cast {
		profile := person.Profile{Email: member.email(), Username: member.username, Name: member.name, Surname: member.surname}
		in := person.New{Profile: profile, Tenant: f.tenants[member.tenant], Employee: !member.customer, Verified: true}
		added, err := f.add(ctx, in, f.now.Add(-founded))
		if err != nil {
			return err
		}
		// A password as old as the account would have to be changed before the console opened.
		if err := f.tx.CuentaUsuario.UpdateOneID(added.ID).SetUltimoCambioPassword(f.now).Exec(ctx); err != nil {
			return err
		}
		if member.role == "" {
			continue
		}
		role, err := f.tx.Rol.Query().Where(rol.CodigoRol(member.role)).OnlyID(ctx)
		if err != nil {
			return fmt.Errorf("find role %s: %w", member.role, err)
		}
		grant := f.tx.UsuarioRol.Create().SetCuentaUsuarioID(added.ID).SetRolID(role).SetFechaAsignacion(added.FechaCreacion)
		if superadmin := f.people[0]; added != superadmin {
			grant.SetAsignadoPor(superadmin.ID)
		}
		if err := grant.Exec(ctx); err != nil {
			return fmt.Errorf("grant role %s: %w", member.role, err)
		}
	}
	return nil
}

func (f *filler) addCustomers(ctx context.Context) error {
	for i := range customers {
		name, surname := pick(f, names), pick(f, surnames)
		username := fmt.Sprintf("%s.%s%d", text.Fold(name), text.Fold(surname), i+1)
		profile := person.Profile{
			Email: username + "@example.com", Username: username, Name: name, Surname: surname,
			Phone: fmt.Sprintf("+1 202 555 01%02d", i%100), DNI: fmt.Sprintf("%08d", i+1),
		}
		in := person.New{Profile: profile, Tenant: f.tenants[pick(f, homes)], Verified: i%25 != 24}
		if _, err := f.add(ctx, in, f.now.Add(-time.Hour-f.within(founded-day))); err != nil {
			return err
		}
	}
	return nil
}

func (f *filler) add(ctx context.Context, in person.New, at time.Time) (*resident, error) {
	in.PasswordHash = cmp.Or(f.hashes[in.Email], password.None)
	account, err := person.Create(ctx, f.tx, in, at)
	if err != nil {
		return nil, fmt.Errorf("create %s: %w", in.Email, err)
	}
	added := &resident{CuentaUsuario: account, from: actor.Actor{Account: account.ID, IP: f.addressOf(in), UserAgent: pick(f, browsers)}}
	f.people = append(f.people, added)
	f.made.Accounts++
	if in.Employee || f.now.Sub(at) > days*day {
		return added, nil
	}
	return added, f.record(ctx, at, added.from, audit.Entry{Type: audit.Registration, Account: account})
}

// addressOf is in a range of RFC 5737. A shop's staff share one address.
func (f *filler) addressOf(in person.New) netip.Addr {
	if in.Employee {
		return netip.MustParseAddr(fmt.Sprintf("192.0.2.%d", 10+in.Tenant.ID%200))
	}
	return netip.MustParseAddr(fmt.Sprintf("198.51.100.%d", 1+f.dice.IntN(254)))
}
