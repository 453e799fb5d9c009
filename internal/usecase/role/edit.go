package role

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

const (
	maxCode        = 50
	maxName        = 100
	maxDescription = 500
	maxPermissions = 200
)

var (
	codeForm       = regexp.MustCompile(`^[A-Z][A-Z0-9_-]*$`)
	permissionForm = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_.:-]{0,99}$`)
)

// RoleEdit changes the fields that are set. A role's code and tenant never change.
type RoleEdit struct {
	Name        *string   `json:"nombre,omitempty"`
	Description *string   `json:"descripcion,omitempty"`
	Level       *int      `json:"nivel_acceso,omitempty" doc:"1 to 5. Only a global role may have 5, which makes a superadmin."`
	Permissions *[]string `json:"permisos,omitempty" doc:"All of them: Portero's own, and any that other services understand."`
	Active      *bool     `json:"es_activo,omitempty" doc:"An inactive role gives nothing to those who hold it."`
}

// NewRole needs a code and a name. Its level is 1 unless set.
type NewRole struct {
	Code   string `json:"codigo_rol"`
	Tenant string `json:"organizacion,omitempty" doc:"A tenant's code. Without it the role is the caller's tenant's, or global for a superadmin."`
	RoleEdit
}

// Create adds a role that gives nothing that the caller lacks.
func (s *Service) Create(ctx context.Context, by actor.Actor, in NewRole) (created Role, err error) {
	act := audit.Act{Needs: access.ManageRoles, Object: in.Code}
	err = s.Audit.Administer(ctx, by, act, func(tx *database.Tx, authority access.Authority) error {
		now := s.Clock.Now()
		owner, err := ownerFor(ctx, tx.Client, authority, in.Tenant)
		if err != nil {
			return err
		}
		var problems fault.Fields
		draft := &ent.Rol{CodigoRol: checkCode(&problems, in.Code), NivelAcceso: 1, Permisos: []string{}, EsActivo: true}
		if owner != nil {
			draft.OrganizacionID = &owner.ID
		}
		if _, err := in.apply(&problems, authority, draft); err != nil {
			return err
		}
		if err := claimCode(ctx, tx, draft); err != nil {
			return err
		}
		row, err := tx.Rol.Create().SetCodigoRol(draft.CodigoRol).SetNillableOrganizacionID(draft.OrganizacionID).
			SetNombre(draft.Nombre).SetDescripcion(draft.Descripcion).SetNivelAcceso(draft.NivelAcceso).SetPermisos(draft.Permisos).
			SetEsActivo(draft.EsActivo).SetFechaCreacion(now).SetFechaModificacion(now).Save(ctx)
		if err != nil {
			return fmt.Errorf("store the role: %w", err)
		}
		row.Edges.Organizacion = owner
		created = describe(row)
		return s.record(ctx, tx, by, "role.create", row, nil)
	})
	return created, err
}

// Update edits a role that the caller could have created, both as it was and as it will be.
func (s *Service) Update(ctx context.Context, by actor.Actor, id int, edit RoleEdit) (updated Role, err error) {
	act := audit.Act{Needs: access.ManageRoles, Object: strconv.Itoa(id)}
	err = s.Audit.Administer(ctx, by, act, func(tx *database.Tx, _ access.Authority) error {
		now := s.Clock.Now()
		// Its lock also makes edits of roles take turns.
		return access.KeepingASuperadmin(ctx, tx, now, func() error {
			authority, row, err := s.visible(ctx, tx.Client, by, id)
			if err != nil {
				return err
			}
			if err := mayEdit(authority, row); err != nil {
				return err
			}
			before := *row
			fields, err := edit.apply(new(fault.Fields), authority, row)
			if err != nil {
				return err
			}
			if err := mayWiden(ctx, tx, by, &before, row, now); err != nil {
				return err
			}
			row.FechaModificacion = now
			err = tx.Rol.UpdateOneID(id).SetNombre(row.Nombre).SetDescripcion(row.Descripcion).SetNivelAcceso(row.NivelAcceso).
				SetPermisos(row.Permisos).SetEsActivo(row.EsActivo).SetFechaModificacion(now).Exec(ctx)
			if err != nil {
				return fmt.Errorf("store the role: %w", err)
			}
			updated = describe(row)
			return s.record(ctx, tx, by, "role.update", row, fields)
		})
	})
	return updated, err
}

func mayEdit(authority access.Authority, row *ent.Rol) error {
	switch {
	case row.EsRolSistema:
		return fault.Say(fault.Forbidden, i18n.T("Un rol del sistema no se puede modificar", "A system role cannot be changed"))
	case row.OrganizacionID == nil && !authority.Super():
		return fault.Say(fault.Forbidden, i18n.T("Solo un superadministrador modifica un rol global", "Only a superadmin changes a global role"))
	}
	return authority.MayGrant(row.NivelAcceso, row.Permisos)
}

// apply changes a role in memory, checks the result, and names the fields that it set.
func (e RoleEdit) apply(problems *fault.Fields, authority access.Authority, row *ent.Rol) (fields []string, err error) {
	set(&fields, "nombre", e.Name, &row.Nombre)
	set(&fields, "descripcion", e.Description, &row.Descripcion)
	set(&fields, "nivel_acceso", e.Level, &row.NivelAcceso)
	set(&fields, "permisos", e.Permissions, &row.Permisos)
	set(&fields, "es_activo", e.Active, &row.EsActivo)

	row.Nombre = text.Required(problems, "nombre", row.Nombre, maxName)
	row.Descripcion = text.Optional(problems, "descripcion", row.Descripcion, maxDescription)
	row.Permisos = checkPermissions(problems, row.Permisos)
	highest := access.SuperLevel
	if row.OrganizacionID != nil {
		highest = access.AdminLevel
	}
	if row.NivelAcceso < 1 || row.NivelAcceso > highest {
		problems.Add(fault.OutOfRange("nivel_acceso", 1, highest))
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return fields, authority.MayGrant(row.NivelAcceso, row.Permisos)
}

func set[T string | int | bool | []string](fields *[]string, name string, value, target *T) {
	if value != nil {
		*fields, *target = append(*fields, name), *value
	}
}

func checkCode(problems *fault.Fields, value string) string {
	before := len(*problems)
	code := text.Required(problems, "codigo_rol", strings.ToUpper(value), maxCode)
	if len(*problems) == before && !codeForm.MatchString(code) {
		problems.Add(fault.Malformed("codigo_rol", i18n.T(
			"Empieza por una letra, y admite letras sin tilde, números, _ y -", "Starts with a letter, and may have unaccented letters, digits, _ and -")))
	}
	return code
}

// checkPermissions sorts them, and spells Portero's own as Portero does. Other services' keep their case.
func checkPermissions(problems *fault.Fields, given []string) []string {
	if len(given) > maxPermissions {
		problems.Add(fault.Malformed("permisos", i18n.T("Admite hasta %s", "May have at most %s").With(strconv.Itoa(maxPermissions))))
		return nil
	}
	names := make([]string, len(given))
	for i, name := range given {
		if names[i] = strings.TrimSpace(name); !permissionForm.MatchString(names[i]) {
			why := i18n.T("Un permiso empieza por una letra, y admite hasta 100 letras sin tilde, números y signos _ . : -",
				"A permission starts with a letter, and may have up to 100 unaccented letters, digits and signs _ . : -")
			problems.Add(fault.Malformed("permisos."+strconv.Itoa(i), why))
		}
		if own := strings.ToUpper(names[i]); slices.Contains(access.Permissions(), access.Permission(own)) {
			names[i] = own
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// claimCode checks that a code will mean one role to every account. No index can say
// that across global and tenants' roles, so those who create one take turns on a row.
func claimCode(ctx context.Context, tx *database.Tx, draft *ent.Rol) error {
	if _, err := tx.Rol.Query().Where(rol.CodigoRol("SUPER_ADMIN"), rol.OrganizacionIDIsNil(), tx.ForUpdate()).IDs(ctx); err != nil {
		return fmt.Errorf("lock the roles: %w", err)
	}
	rivals := tx.Rol.Query().Where(rol.CodigoRol(draft.CodigoRol))
	if draft.OrganizacionID != nil {
		rivals.Where(rol.Or(rol.OrganizacionIDIsNil(), rol.OrganizacionID(*draft.OrganizacionID)))
	}
	taken, err := rivals.Exist(ctx)
	if err == nil && taken {
		err = fault.Say(fault.Conflict, i18n.T("Ya existe un rol %s", "There is already a role %s").With(draft.CodigoRol))
	}
	return err
}

func (s *Service) record(ctx context.Context, tx *database.Tx, by actor.Actor, action string, row *ent.Rol, fields []string) error {
	entry := audit.Entry{Type: audit.ConfigurationChange, Meta: audit.Metadata{Action: action, Object: row.CodigoRol, Fields: fields}}
	if row.OrganizacionID != nil {
		entry.Tenant = *row.OrganizacionID
	}
	return s.Audit.Record(ctx, tx, by, entry)
}
