package privacy

import (
	"context"
	"fmt"
	"time"

	stored "github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/consentimiento"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/factortotp"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// ownExports bounds the heaviest read that anyone with an account can ask for.
var ownExports = ratelimit.Rule{Name: "export", Max: 20, Window: time.Hour}

// Export returns all that is stored about a person, to them or to staff who may read the audit log.
func (s *Service) Export(ctx context.Context, by actor.Actor, id uuid.UUID) (PersonalData, error) {
	if by.Account != id {
		if _, err := s.Audit.Authorize(ctx, by, audit.Act{Needs: access.ReadAudit, Object: id.String()}); err != nil {
			return PersonalData{}, err
		}
	}
	if err := access.OwnerOr(ctx, s.DB.Client, by, access.ReadAudit, id, s.Clock.Now()); err != nil {
		return PersonalData{}, err
	}
	if by.Account == id {
		if err := s.Throttle.Take(ctx, by, limit.OwnChange); err != nil {
			return PersonalData{}, err
		}
		verdict, err := s.Throttle.Limiter.Take(ctx, ownExports, id.String())
		if err != nil {
			return PersonalData{}, err
		}
		if !verdict.Allowed {
			return PersonalData{}, verdict.Err()
		}
	}
	account, err := person.Get(ctx, s.DB.Client, id)
	if err != nil {
		return PersonalData{}, err
	}
	data := PersonalData{ExportedAt: s.Clock.Now(), Account: describeAccount(account)}
	for _, add := range []func(context.Context, *ent.CuentaUsuario, *PersonalData) error{
		s.addProfile, s.addRoles, s.addFactors, s.addPasskeys, s.addIdentities, s.addSessions, s.addConsents, s.addLinks, s.addSyncs,
	} {
		if err := add(ctx, account, &data); err != nil {
			return PersonalData{}, fmt.Errorf("export an account: %w", err)
		}
	}
	if err := s.addActivity(ctx, by, account, &data); err != nil {
		return PersonalData{}, fmt.Errorf("export an account's log: %w", err)
	}
	return data, s.Audit.RecordAlone(ctx, by, audit.Entry{Type: audit.Export, Account: account})
}

// each converts rows, to a list that is empty rather than null.
func each[Row, Item any](rows []Row, convert func(Row) Item) []Item {
	items := make([]Item, len(rows))
	for i, row := range rows {
		items[i] = convert(row)
	}
	return items
}

func describeAccount(row *ent.CuentaUsuario) ExportedAccount {
	return ExportedAccount{
		ID: row.ID, UserID: person.UserID(row), UserType: string(row.TipoUsuario), Email: row.Email, Tenant: row.Edges.Organizacion.Codigo,
		State: string(row.Estado), Verified: row.EmailVerificado, Deleted: row.EsEliminado, Lang: string(row.Idioma),
		Provider: string(row.ProveedorAutenticacion), SecondFactor: row.MfaActivo,
		FailedAttempts: row.IntentosFallidos, LockedUntil: row.BloqueadoHasta, LockReason: string(row.MotivoBloqueo),
		LastLogin: row.UltimoLogin, LastIP: row.UltimoIP, PasswordChangedAt: row.UltimoCambioPassword,
		SyncedFrom: row.SincronizadoDesde, SyncedAt: row.FechaUltimaSincronizacion, Declared: row.DatosDeclarados,
		CreatedAt: row.FechaCreacion, ModifiedAt: row.FechaModificacion,
	}
}

func (s *Service) addProfile(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) (err error) {
	data.Profile, err = person.LoadProfile(ctx, s.DB.Client, account.ID)
	return err
}

func (s *Service) addRoles(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.UsuarioRol.Query().Where(usuariorol.CuentaUsuarioID(account.ID)).Order(usuariorol.ByID()).WithRol().All(ctx)
	data.Roles = each(rows, func(row *ent.UsuarioRol) ExportedRole {
		return ExportedRole{
			Code: row.Edges.Rol.CodigoRol, GrantedAt: row.FechaAsignacion, ExpiresAt: row.FechaExpiracion, RevokedAt: row.FechaRevocacion,
		}
	})
	return err
}

func (s *Service) addFactors(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.FactorTOTP.Query().Where(factortotp.CuentaUsuarioID(account.ID)).All(ctx)
	data.Factors = each(rows, func(row *ent.FactorTOTP) ExportedFactor {
		return ExportedFactor{Confirmed: account.MfaActivo, RecoveryCodes: len(row.CodigosRecuperacion), CreatedAt: row.FechaCreacion}
	})
	return err
}

func (s *Service) addPasskeys(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.Passkey.Query().Where(stored.CuentaUsuarioID(account.ID)).Order(stored.ByID()).All(ctx)
	data.Passkeys = each(rows, passkey.Describe)
	return err
}

func (s *Service) addIdentities(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(account.ID)).Order(identidadexterna.ByID()).All(ctx)
	data.Identities = each(rows, func(row *ent.IdentidadExterna) ExportedIdentity {
		return ExportedIdentity{Issuer: row.Emisor, Subject: row.Sujeto, Email: row.Email, LinkedAt: row.FechaCreacion, LastUsedAt: row.FechaUltimoUso}
	})
	return err
}

func (s *Service) addSessions(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(account.ID)).Order(sesionusuario.ByID()).WithAplicacion().All(ctx)
	data.Sessions = each(rows, func(row *ent.SesionUsuario) ExportedSession {
		return ExportedSession{
			ID: row.ID, State: string(row.Estado), Device: row.Dispositivo, DeviceID: row.DeviceID, ClientType: string(row.ClientType),
			UserAgent: row.UserAgent, IP: row.IPAddress, Location: row.Ubicacion, Methods: row.Amr,
			CreatedAt: row.FechaCreacion, LastUsedAt: row.FechaUltimoUso, ExpiresAt: row.FechaExpiracion,
			RevokedAt: row.FechaRevocacion, Reason: row.MotivoRevocacion, App: appName(row.Edges.Aplicacion), Scope: row.Scope,
		}
	})
	return err
}

func (s *Service) addConsents(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.Consentimiento.Query().Where(consentimiento.CuentaUsuarioID(account.ID)).Order(consentimiento.ByID()).WithAplicacion().All(ctx)
	data.Consents = each(rows, func(row *ent.Consentimiento) ExportedConsent {
		return ExportedConsent{App: appName(row.Edges.Aplicacion), Scopes: row.Scopes, GivenAt: row.FechaCreacion}
	})
	return err
}

func appName(app *ent.Aplicacion) string {
	if app == nil {
		return ""
	}
	return app.Nombre
}

// addLinks leaves out the address that asked for a link, which may be staff's. The activity has it when it is not.
func (s *Service) addLinks(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.TokenRecuperacion.Query().Where(tokenrecuperacion.CuentaUsuarioID(account.ID)).Order(tokenrecuperacion.ByID()).All(ctx)
	data.Links = each(rows, func(row *ent.TokenRecuperacion) ExportedLink {
		return ExportedLink{
			Kind: string(row.TipoToken), State: string(row.Estado),
			CreatedAt: row.FechaCreacion, ExpiresAt: row.FechaExpiracion, UsedAt: row.FechaUso, UsedFrom: row.IPUso, Email: row.Email,
		}
	})
	return err
}

func (s *Service) addSyncs(ctx context.Context, account *ent.CuentaUsuario, data *PersonalData) error {
	rows, err := s.DB.LogSincronizacionUsuario.Query().Where(logsincronizacionusuario.UsuarioID(account.ID)).
		Order(logsincronizacionusuario.ByFechaSincronizacion()).All(ctx)
	data.Syncs = each(rows, func(row *ent.LogSincronizacionUsuario) ExportedSync {
		return ExportedSync{
			At: row.FechaSincronizacion, Installation: row.Instalacion, Direction: string(row.Direccion),
			Operation: string(row.Operacion), State: string(row.Estado), Changes: row.CambiosDetectados,
		}
	})
	return err
}

// addActivity shows the log as its owner sees it, whoever asks: the export is made to be handed to them.
func (s *Service) addActivity(ctx context.Context, by actor.Actor, account *ent.CuentaUsuario, data *PersonalData) error {
	about := logautenticacion.Or(logautenticacion.CuentaUsuarioID(account.ID), attempts(text.EmailSpellings(account.Email)...))
	if account.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO {
		about = logautenticacion.Or(about, traces{account: account}.deeds())
	}
	rows, err := s.DB.LogAutenticacion.Query().Where(about).Order(logautenticacion.ByFechaEvento(), logautenticacion.ByID()).All(ctx)
	data.Activity, data.StaffActs = []ExportedEvent{}, []ExportedEvent{}
	for _, row := range rows {
		meta := audit.MetadataOf(row)
		event := ExportedEvent{Item: audit.Describe(row, actor.Actor{Account: account.ID, Lang: by.Lang}), UserAgent: row.UserAgent}
		if meta.Admin == account.ID {
			data.StaffActs = append(data.StaffActs, event)
			continue
		}
		if event.Email, event.Reason = row.EmailIntento, meta.Reason; event.ByStaff {
			event.IP, event.Location, event.Device, event.UserAgent = "", "", "", ""
		}
		data.Activity = append(data.Activity, event)
	}
	return err
}
