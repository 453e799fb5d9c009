package importer

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

// ExportRequest is which accounts to write out, and where.
type ExportRequest struct {
	// Tenant is a code. Without one it is the first tenant.
	Tenant string
	// Secrets adds what lets people sign in as before: their hashes and their second factors.
	Secrets bool
	To      io.Writer
}

// Export writes every account of a tenant as JSON Lines that Run reads, and returns how many.
func (s *Service) Export(ctx context.Context, by actor.Actor, in ExportRequest) (count int, err error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return 0, err
	}
	tenant, err := policy.Tenant(ctx, s.DB.Client, in.Tenant, "")
	if err != nil {
		return 0, err
	}
	// First, so that an export that is cut short is on record too.
	entry := audit.Entry{Type: audit.Export, Tenant: tenant.ID, Meta: audit.Metadata{Action: "accounts.export-all", Object: tenant.Codigo}}
	if in.Secrets {
		entry.Meta.Fields = []string{"password_hash", "factor_totp"}
	}
	if err := s.Audit.RecordAlone(ctx, by, entry); err != nil {
		return 0, err
	}
	out := bufio.NewWriter(in.To)
	lines := json.NewEncoder(out)
	whole := func(q *ent.CuentaUsuarioQuery) {
		// As "not another tenant's", the condition cannot tempt a planner away from the order of the ids.
		q.Where(cuentausuario.Not(cuentausuario.OrganizacionIDNEQ(tenant.ID))).WithCliente().WithEmpleado().
			WithRoles(func(grants *ent.UsuarioRolQuery) { grants.Order(usuariorol.ByID()).WithRol() })
	}
	for page, err := range s.accountPages(ctx, whole) {
		if err != nil {
			return count, err
		}
		identities, err := s.identitiesOf(ctx, page)
		if err != nil {
			return count, err
		}
		passkeys, err := passkey.Export(ctx, s.DB.Client, idsOf(page))
		if err != nil {
			return count, err
		}
		for _, row := range page {
			line := s.describe(row, identities[row.ID])
			line.Past.Passkeys = passkeys[row.ID] // public keys, and so no secret
			if in.Secrets {
				if err := s.addSecrets(ctx, row, &line); err != nil {
					return count, fmt.Errorf("%s: %w", row.Email, err)
				}
			}
			if err := lines.Encode(line); err != nil { //nolint:gosec // the hash was asked for
				return count, err
			}
			count++
		}
	}
	return count, out.Flush()
}

func (s *Service) describe(row *ent.CuentaUsuario, identities []source.Identity) source.Account {
	line := source.Account{
		Profile: person.ProfileOf(row), Type: string(row.TipoUsuario),
		Verified: row.EmailVerificado, Active: !person.Disabled(row), Deleted: row.EsEliminado,
		Past: source.Past{
			ID: row.ID, UserID: person.UserID(row), Lang: string(row.Idioma), Identities: identities, HasFactor: row.MfaActivo,
			History:  person.History{Created: row.FechaCreacion, LastLogin: row.UltimoLogin, PasswordChanged: row.UltimoCambioPassword},
			Disputed: row.EmailDisputado, Declared: row.DatosDeclarados,
		},
	}
	now := s.Clock.Now()
	if person.Locked(row, now) {
		line.Past.LockedUntil, line.Past.LockReason = row.BloqueadoHasta, row.MotivoBloqueo
	}
	for _, held := range row.Edges.Roles {
		given := held.Edges.Rol
		grant := source.Grant{Code: given.CodigoRol, Name: given.Nombre, Level: given.NivelAcceso, Permissions: given.Permisos}
		if held.FechaExpiracion != nil {
			grant.Until = *held.FechaExpiracion
		}
		if held.EsActivo && given.EsActivo && (grant.Until.IsZero() || grant.Until.After(now)) {
			line.Roles, line.Past.Grants = append(line.Roles, grant.Code), append(line.Past.Grants, grant)
		}
	}
	return line
}

func idsOf(page []*ent.CuentaUsuario) []uuid.UUID {
	ids := make([]uuid.UUID, len(page))
	for i, row := range page {
		ids[i] = row.ID
	}
	return ids
}

func (s *Service) identitiesOf(ctx context.Context, page []*ent.CuentaUsuario) (map[uuid.UUID][]source.Identity, error) {
	rows, err := s.DB.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioIDIn(idsOf(page)...)).Order(identidadexterna.ByID()).WithProveedor().All(ctx)
	identities := map[uuid.UUID][]source.Identity{}
	for _, row := range rows {
		identity := source.Identity{Provider: row.Edges.Proveedor.Emisor, Issuer: row.Emisor, Subject: row.Sujeto}
		identities[row.CuentaUsuarioID] = append(identities[row.CuentaUsuarioID], identity)
	}
	return identities, err
}

// addSecrets opens what AUTH_SECRET_KEY protects, since the other installation has another.
func (s *Service) addSecrets(ctx context.Context, row *ent.CuentaUsuario, line *source.Account) (err error) {
	if row.PasswordHash != password.None {
		if line.Hash, err = s.Hasher.Vault.Open(row.PasswordHash); err != nil {
			return err
		}
	}
	if row.MfaActivo {
		line.Past.Factor, err = s.MFA.ExportFactor(ctx, row.ID)
	}
	return err
}
