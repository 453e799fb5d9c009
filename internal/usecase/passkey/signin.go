package passkey

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	stored "github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// The amr values of a passkey, from RFC 8176.
const (
	MethodSynced      = "swk"
	MethodDeviceBound = "hwk"
)

var (
	notVerified = i18n.T("No se pudo verificar la llave de acceso", "The passkey could not be verified")
	unknownKey  = i18n.T("Esa llave de acceso no sirve para esta cuenta, o se quitó", "That passkey is not for this account, or has been removed")
	copied      = i18n.T("La llave de acceso parece una copia. Entre de otra forma y reemplácela",
		"The passkey appears to be a copy. Sign in another way and replace it")
	needsPIN = i18n.T("Como segundo paso, la llave debe pedir su PIN o su huella", "As a second step, the passkey must ask for your PIN or fingerprint")
)

// Attempt is a sign-in by passkey.
type Attempt struct {
	// Answer is the authenticator's, as WebAuthn's AuthenticationResponseJSON.
	Answer []byte
	// MFAToken makes it the second step of that sign-in.
	MFAToken string
	Device   device.Device
}

// BeginSignIn returns the options with which a browser asks for a passkey: any of this
// installation's or, as the second step of a sign-in, one of that account's.
func (s *Service) BeginSignIn(ctx context.Context, mfaToken string) (RequestOptions, error) {
	options := RequestOptions{
		Challenge: s.newChallenge(toSignIn(mfaToken)), Domain: s.Party.Domain, Allow: []CredentialDescriptor{},
		Verification: preferred, Timeout: challengeLifetime.Milliseconds(),
	}
	if err := s.Party.usable(); err != nil || mfaToken == "" {
		return options, err
	}
	pending, err := challenge.Find(ctx, s.DB.Client, mfaToken, s.Clock.Now(), challenge.SecondFactor)
	if err != nil {
		return options, err
	}
	if usedOne(pending.Methods) {
		options.Verification = required
	}
	if options.Allow, err = s.descriptors(ctx, pending.Account); err == nil && len(options.Allow) == 0 {
		err = s.whyNone(ctx, pending.Account)
	}
	return options, err
}

// whyNone is the refusal for an account that has no passkey to give as its second step.
func (s *Service) whyNone(ctx context.Context, account uuid.UUID) error {
	why := i18n.T("La cuenta no tiene llaves de acceso", "The account has no passkey")
	former, err := signin.HasAnyPasskey(ctx, s.DB.Client, account)
	if former {
		why = i18n.T("Sus llaves de acceso son de otro dominio. Si no tiene otro segundo factor, pida a un administrador que lo restablezca",
			"Your passkeys are for another domain. If you have no other second factor, ask an administrator to reset it")
	}
	return cmp.Or[error](err, fault.Say(fault.Conflict, why))
}

func usedOne(methods []string) bool {
	return slices.Contains(methods, MethodSynced) || slices.Contains(methods, MethodDeviceBound)
}

// Login signs in with the answer to BeginSignIn. Nothing in it can be guessed, so no refusal counts toward a lock.
func (s *Service) Login(ctx context.Context, by actor.Actor, in Attempt) (session.Tokens, error) {
	by = by.Anonymous()
	var problems fault.Fields
	in.Device.Check(&problems)
	if err := cmp.Or(problems.Err(), s.Party.usable()); err != nil {
		return session.Tokens{}, err
	}
	if err := s.Throttle.Take(ctx, by, limit.SignIn); err != nil {
		return session.Tokens{}, err
	}
	parsed, err := protocol.ParseCredentialRequestResponseBytes(in.Answer)
	if err != nil {
		return session.Tokens{}, unreadable(in.Answer)
	}
	a := &assertion{Service: s, by: by, mfaToken: in.MFAToken, parsed: parsed}
	a.first.Device = in.Device
	if in.MFAToken != "" {
		if a.first, err = challenge.Find(ctx, s.DB.Client, in.MFAToken, s.Clock.Now(), challenge.SecondFactor); err != nil {
			return session.Tokens{}, err
		}
	}
	if err := a.verify(ctx); err != nil {
		return session.Tokens{}, err
	}
	return s.SignIn.Finish(ctx, by, a.key.CuentaUsuarioID, a.progress(), func(tx *database.Tx, attempt audit.Entry) error {
		return a.settle(ctx, tx, attempt)
	})
}

// assertion is an authenticator's answer on its way to a verdict.
type assertion struct {
	*Service
	by       actor.Actor
	mfaToken string
	first    challenge.Challenge
	parsed   *protocol.ParsedCredentialAssertionData
	key      *ent.Passkey
}

// verify finds the key and checks the signature. That needs no lock.
func (a *assertion) verify(ctx context.Context) (err error) {
	a.key, err = a.DB.Passkey.Query().Where(stored.CredencialID(a.parsed.RawID), stored.Dominio(a.Party.Domain)).WithCuenta().Only(ctx)
	if ent.MaskNotFound(err) != nil {
		return fmt.Errorf("read the passkey: %w", err)
	}
	attempt := audit.Entry{Type: audit.Login}
	refuse := func(cause string, why i18n.Text) error {
		return a.DB.Tx(ctx, func(tx *database.Tx) error { return a.refuse(ctx, tx, attempt, cause, why) })
	}
	if a.key == nil || a.mfaToken != "" && a.key.CuentaUsuarioID != a.first.Account {
		return refuse("Llave de acceso desconocida", unknownKey)
	}
	attempt.Account = a.key.Edges.Cuenta

	client, owner := a.parsed.Response.CollectedClientData, a.key.CuentaUsuarioID
	verifier, err := a.verifier(ctx, client.Origin)
	if err != nil {
		return err
	}
	if verifier == nil {
		return refuse("Llave de acceso usada desde otro origen", a.Party.wrongOrigin())
	}
	known := webauthn.Credential{ID: a.key.CredencialID, PublicKey: a.key.ClavePublica, Flags: webauthn.CredentialFlags{BackupEligible: a.key.Sincronizable}}
	ceremony := webauthn.SessionData{Challenge: client.Challenge, UserID: owner[:]}
	if _, err := verifier.ValidateLogin(holder{id: owner, keys: []webauthn.Credential{known}}, ceremony, a.parsed); err != nil {
		return refuse("Firma de la llave de acceso inválida", notVerified)
	}
	if usedOne(a.first.Methods) && !a.userVerified() {
		return refuse("Llave de acceso sin verificación del usuario", needsPIN)
	}
	return nil
}

func (a *assertion) userVerified() bool {
	return a.parsed.Response.AuthenticatorData.Flags.HasUserVerified()
}

func (a *assertion) refuse(ctx context.Context, tx *database.Tx, attempt audit.Entry, cause string, why i18n.Text) error {
	attempt.Cause = cause
	return a.Judge.Refuse(ctx, tx, a.by, attempt, fault.Say(fault.InvalidCredentials, why))
}

// progress counts the passkey as two factors if it asked for a PIN or a fingerprint, and otherwise as one.
func (a *assertion) progress() challenge.Progress {
	progress, method := a.first.Progress, MethodDeviceBound
	if a.key.Sincronizable {
		method = MethodSynced
	}
	if !slices.Contains(progress.Methods, method) {
		progress.Methods = append(slices.Clone(progress.Methods), method)
	}
	if a.mfaToken != "" || a.userVerified() {
		progress.Methods = append(progress.Methods, session.MethodSecondFactor)
	}
	return progress
}

// settle is the Proof: what can change between two requests is judged with the account held.
func (a *assertion) settle(ctx context.Context, tx *database.Tx, attempt audit.Entry) error {
	purpose, signed := toSignIn(a.mfaToken), a.parsed.Response
	if good, err := a.spendChallenge(ctx, tx, purpose, signed.CollectedClientData.Challenge); err != nil {
		return err
	} else if !good {
		return a.refuse(ctx, tx, attempt, "Desafío vencido o repetido", tooLate)
	}
	if err := a.Judge.GateUnguessable(ctx, tx, a.by, attempt); err != nil {
		return err
	}
	key, err := tx.Passkey.Get(ctx, a.key.ID)
	if ent.IsNotFound(err) {
		return a.refuse(ctx, tx, attempt, "Llave de acceso desconocida", unknownKey)
	}
	if err != nil {
		return err
	}
	count := int64(signed.AuthenticatorData.Counter)
	if count <= key.Contador && key.Contador > 0 {
		const cause = "El contador de la llave de acceso retrocedió"
		alarm := audit.Entry{Type: audit.SuspiciousActivity, Account: attempt.Account, Meta: audit.Metadata{Object: key.ID.String(), Device: key.Nombre}}
		if err := a.Audit.Record(ctx, tx, a.by, alarm.Failed(fault.InvalidCredentials, cause)); err != nil {
			return err
		}
		return a.refuse(ctx, tx, attempt, cause, copied)
	}
	err = tx.Passkey.UpdateOneID(key.ID).SetContador(count).SetSincronizada(signed.AuthenticatorData.Flags.HasBackupState()).
		SetFechaUltimoUso(a.Clock.Now()).Exec(ctx)
	if err != nil || a.mfaToken == "" {
		return err
	}
	// Again, with the account held: a new password may have ended it.
	if _, err := challenge.Find(ctx, tx.Client, a.mfaToken, a.Clock.Now(), challenge.SecondFactor); err != nil {
		return err
	}
	return a.first.Spend(ctx, tx)
}
