package passkey

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/brand"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

const (
	maxPasskeys = 20
	maxName     = 100
)

var knownTransports = []string{"usb", "nfc", "ble", "smart-card", "hybrid", "internal"}

// BeginAdding returns the options with which the caller's browser makes a passkey.
func (s *Service) BeginAdding(ctx context.Context, by actor.Actor) (CreationOptions, error) {
	if err := s.Party.usable(); err != nil {
		return CreationOptions{}, err
	}
	account, err := s.owner(ctx, by)
	if err != nil {
		return CreationOptions{}, err
	}
	profile, err := person.LoadProfile(ctx, s.DB.Client, account.ID)
	if err != nil {
		return CreationOptions{}, err
	}
	existing, err := s.descriptors(ctx, account.ID)
	if err != nil {
		return CreationOptions{}, err
	}
	if len(existing) >= maxPasskeys {
		return CreationOptions{}, tooMany()
	}
	name := cmp.Or(brand.Of(account.Edges.Organizacion).Name, s.Party.name)
	return CreationOptions{
		Challenge: s.newChallenge(toAdd(by.Session)), Party: RelyingParty{Domain: s.Party.Domain, Name: name},
		User: PasskeyUser{
			Handle: encode(account.ID[:]), Email: account.Email,
			DisplayName: cmp.Or(strings.TrimSpace(profile.Name+" "+profile.Surname), account.Email),
		},
		Algorithms: algorithms(), Exclude: existing, Attestation: "none", Timeout: challengeLifetime.Milliseconds(),
		// A resident key is what lets its owner sign in with no name typed.
		Selection: AuthenticatorSelection{ResidentKey: required, RequireResidentKey: true, Verification: preferred},
	}, nil
}

func tooMany() error {
	return fault.Say(fault.Conflict, i18n.T("Ya tiene %s llaves de acceso. Quite alguna", "You already have %s passkeys. Remove one").
		With(strconv.Itoa(maxPasskeys)))
}

// Add stores the passkey that answers BeginAdding. Without a name it takes the device's.
func (s *Service) Add(ctx context.Context, by actor.Actor, name string, answer []byte) (added Passkey, err error) {
	if err := s.Throttle.Take(ctx, by, limit.OwnChange); err != nil {
		return added, err
	}
	if err := cmp.Or(s.Party.usable(), s.MayChange(ctx, by)); err != nil {
		return added, err
	}
	var problems fault.Fields
	if name = text.Optional(&problems, "nombre", name, maxName); len(problems) > 0 {
		return added, problems.Err()
	}
	made, given, err := s.verifyCreation(ctx, by.Account, answer)
	if err != nil {
		return added, err
	}
	name = cmp.Or(name, text.Clean(device.Name(by.UserAgent).In(by.Lang), maxName))
	err = person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if err := s.Sessions.RequireLive(ctx, tx, by); err != nil {
			return err
		}
		if good, err := s.spendChallenge(ctx, tx, toAdd(by.Session), given); !good {
			return cmp.Or[error](err, fault.Say(fault.TokenInvalid, tooLate))
		}
		row, err := s.store(ctx, tx, account.ID, name, made)
		if err != nil {
			return err
		}
		added = Describe(row)
		return s.announce(ctx, tx, by, account, audit.PasskeyAdded, mail.PasskeyAdded, row)
	})
	return added, err
}

// verifyCreation returns the credential in an answer, and the challenge that it was made for.
func (s *Service) verifyCreation(ctx context.Context, account uuid.UUID, answer []byte) (*webauthn.Credential, string, error) {
	parsed, err := protocol.ParseCredentialCreationResponseBytes(answer)
	if err != nil {
		return nil, "", unreadable(answer)
	}
	client := parsed.Response.CollectedClientData
	verifier, err := s.verifier(ctx, client.Origin)
	if verifier == nil {
		return nil, "", cmp.Or[error](err, fault.Say(fault.ValidationFailed, s.Party.wrongOrigin()))
	}
	made, err := verifier.CreateCredential(holder{id: account}, webauthn.SessionData{
		Challenge: client.Challenge, UserID: account[:], CredParams: webauthn.CredentialParametersDefault(),
	}, parsed)
	if err != nil {
		return nil, "", fault.Say(fault.ValidationFailed, notVerified)
	}
	return made, client.Challenge, nil
}

func (s *Service) store(ctx context.Context, tx *database.Tx, account uuid.UUID, name string, made *webauthn.Credential) (*ent.Passkey, error) {
	if count, err := s.working(tx.Client, account).Count(ctx); err != nil || count >= maxPasskeys {
		return nil, cmp.Or(err, tooMany())
	}
	transports := slices.DeleteFunc(slices.Clone(knownTransports), func(each string) bool {
		return !slices.Contains(made.Transport, protocol.AuthenticatorTransport(each))
	})
	row, err := tx.Passkey.Create().SetCuentaUsuarioID(account).SetNombre(name).SetDominio(s.Party.Domain).
		SetCredencialID(made.ID).SetClavePublica(made.PublicKey).SetTransportes(transports).SetContador(int64(made.Authenticator.SignCount)).
		SetSincronizable(made.Flags.BackupEligible).SetSincronizada(made.Flags.BackupState).SetFechaCreacion(s.Clock.Now()).Save(ctx)
	if database.IsDuplicate(err) {
		return nil, fault.Say(fault.Conflict, i18n.T("Esa llave de acceso ya está registrada", "That passkey is already registered"))
	}
	return row, err
}

// announce records a change and tells the owner. Half-finished sign-ins began with other factors, so they are dropped.
func (s *Service) announce(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, event audit.Type, kind mail.Kind, row *ent.Passkey,
) error {
	if err := challenge.Void(ctx, tx, account.ID); err != nil {
		return err
	}
	if err := s.Mailer.Send(ctx, tx, account, mail.Message{Kind: kind, Detail: row.Nombre}); err != nil {
		return err
	}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: event, Account: account, Meta: audit.Metadata{Object: row.ID.String(), Device: row.Nombre}})
}
