package oidc

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"strings"
	"time"
	"unicode"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/autorizacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
)

const (
	deviceTTL    = 15 * time.Minute
	pollInterval = 5 * time.Second
	// userCodeLetters spell no word, and none looks like another. Eight of them are 34 bits.
	userCodeLetters = "BCDFGHJKLMNPQRSTVWXZ"
	userCodeLength  = 8
)

// DevicePath is the page at which a person types the code that a device shows, and QRPath the picture of its address.
const (
	DevicePath = "/oauth/device"
	QRPath     = "/oauth/device/qr"
)

// DeviceStart is what a device needs to have someone sign it in.
type DeviceStart struct {
	DeviceCode  string `json:"device_code"`
	UserCode    string `json:"user_code"`
	URL         string `json:"verification_uri"`
	CompleteURL string `json:"verification_uri_complete"`
	// QR is the address of an SVG picture of CompleteURL, for a device that cannot draw its own.
	QR        string `json:"verification_uri_qr"`
	ExpiresIn int    `json:"expires_in"`
	Interval  int    `json:"interval"`
}

// StartDevice begins the sign-in of a device that should see no password (RFC 8628).
func (s *Service) StartDevice(ctx context.Context, from Caller) (DeviceStart, error) {
	asked := request{UserCode: newUserCode()}
	if err := asked.readDemands(from.client, from.Form); err != nil {
		return DeviceStart{}, err
	}
	if asked.prompts("none") {
		return DeviceStart{}, refuse(InvalidRequest, "a device's sign-in always asks the person")
	}
	if err := s.Throttle.Take(ctx, from.by, limit.Authorization); err != nil {
		return DeviceStart{}, err
	}
	start := DeviceStart{
		UserCode: spaced(asked.UserCode), URL: s.Issuer + DevicePath, CompleteURL: s.DeviceURL(asked.UserCode),
		QR: s.Issuer + QRPath + "?user_code=" + spaced(asked.UserCode), ExpiresIn: int(deviceTTL.Seconds()), Interval: int(pollInterval.Seconds()),
	}
	hash := token.Hash(asked.UserCode)
	asked.UserCode = ""
	err := s.DB.Tx(ctx, func(tx *database.Tx) error {
		create, plain, err := s.newRow(tx, autorizacion.TipoDISPOSITIVO, from.client, asked, deviceTTL)
		if start.DeviceCode = plain; err != nil {
			return err
		}
		return create.SetCodigoUsuarioHash(hash).Exec(ctx)
	})
	if database.IsDuplicate(err) { // another device shows the same code
		return s.StartDevice(ctx, from)
	}
	return start, err
}

func newUserCode() string {
	code := make([]byte, 0, userCodeLength)
	for len(code) < userCodeLength {
		// Of base32's letters, keeping some leaves each as likely as the next.
		if letter := rand.Text()[0]; strings.IndexByte(userCodeLetters, letter) >= 0 {
			code = append(code, letter)
		}
	}
	return string(code)
}

// readUserCode forgives case, spaces and dashes. It is empty for what cannot be a code.
func readUserCode(typed string) string {
	code := strings.Join(strings.FieldsFunc(strings.ToUpper(typed), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "")
	if len(code) != userCodeLength || strings.Trim(code, userCodeLetters) != "" {
		return ""
	}
	return code
}

func spaced(code string) string {
	if code == "" {
		return ""
	}
	return code[:userCodeLength/2] + "-" + code[userCodeLength/2:]
}

// DeviceURL is the address that signs in the device which shows a code, or empty if that cannot be a code.
func (s *Service) DeviceURL(typed string) string {
	if code := readUserCode(typed); code != "" {
		return s.Issuer + DevicePath + "?user_code=" + spaced(code)
	}
	return ""
}

func (s *Service) waitingDevice(code string) predicate.Autorizacion {
	return autorizacion.And(autorizacion.CodigoUsuarioHash(token.Hash(code)), autorizacion.FechaExpiracionGT(s.Clock.Now()))
}

var errNoDevice = fault.Invalid(fault.Malformed("user_code", i18n.T(
	"Ningún dispositivo espera con ese código. Compruébelo, o pida otro en el dispositivo",
	"No device is waiting with that code. Check it, or ask the device for another")))

// Claim takes the code that a person read off a device, and returns the request that Continue takes up.
func (s *Service) Claim(ctx context.Context, by actor.Actor, typed string) (string, error) {
	// Counted before the answer is known: only so do parallel guesses get no more verdicts than the limit.
	if err := s.Throttle.Take(ctx, by, limit.UserCode); err != nil {
		return "", err
	}
	code := readUserCode(typed)
	row, err := s.DB.Autorizacion.Query().Where(s.waitingDevice(code)).Only(ctx)
	if err != nil {
		return "", cmp.Or(ent.MaskNotFound(err), error(errNoDevice))
	}
	p := &pending{}
	if err := json.Unmarshal(row.Datos, &p.request); err != nil {
		return "", err
	}
	if p.client, err = s.Apps.Client(ctx, row.AplicacionID); err != nil {
		return "", err
	}
	p.UserCode = code
	err = s.keep(ctx, by, p)
	return p.token, err
}

var errDeviceGone = fault.Say(fault.TokenExpired, i18n.T(
	"El dispositivo ya no espera con ese código. Si no entró, pida otro en el dispositivo",
	"The device is no longer waiting with that code. If it has not signed in, ask it for another"))

// claimedBy selects a request's device while it waits, and not a later one that shows the same code.
func (s *Service) claimedBy(p *pending) []predicate.Autorizacion {
	return []predicate.Autorizacion{s.waitingDevice(p.UserCode), autorizacion.AplicacionID(p.client.ID), autorizacion.FechaCreacionLTE(p.since)}
}

// requireWaiting keeps a person from being asked about a device that has had its answer.
func (s *Service) requireWaiting(ctx context.Context, p *pending) error {
	if p.UserCode == "" {
		return nil
	}
	waiting, err := s.DB.Autorizacion.Query().Where(s.claimedBy(p)...).Exist(ctx)
	if err == nil && !waiting {
		return errDeviceGone
	}
	return err
}

// settleDevice gives a waiting device the person's yes or no. Its user code then works no more.
func (s *Service) settleDevice(ctx context.Context, tx *database.Tx, by actor.Actor, p *pending, state autorizacion.Estado) error {
	settled, err := tx.Autorizacion.Update().Where(s.claimedBy(p)...).
		SetEstado(state).SetCuentaUsuarioID(by.Account).SetSesionID(by.Session).ClearCodigoUsuarioHash().Save(ctx)
	if err == nil && settled == 0 {
		return errDeviceGone
	}
	return err
}

func (s *Service) pollDevice(ctx context.Context, from Caller) (Tokens, error) {
	code, err := from.require("device_code")
	if err != nil {
		return Tokens{}, err
	}
	row, err := s.issuedTo(ctx, from, autorizacion.TipoDISPOSITIVO, code)
	switch now := s.Clock.Now(); {
	case err != nil:
		return Tokens{}, err
	case row.Estado == autorizacion.EstadoDENEGADA:
		return Tokens{}, refuse(AccessDenied, "the person declined")
	case !row.FechaExpiracion.After(now):
		return Tokens{}, refuse(ExpiredToken, "the device_code has expired")
	case row.Estado != autorizacion.EstadoPENDIENTE:
		return s.redeem(ctx, from, row, func(request) *fault.Error { return nil })
	// A second is allowed for the network. A poll that is too soon writes nothing.
	case row.FechaUltimoSondeo != nil && now.Sub(*row.FechaUltimoSondeo) < pollInterval-time.Second:
		return Tokens{}, refuse(SlowDown, "poll no more often than the interval")
	}
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		return tx.Autorizacion.Update().Where(autorizacion.ID(row.ID)).SetFechaUltimoSondeo(s.Clock.Now()).Exec(ctx)
	})
	return Tokens{}, cmp.Or(err, error(refuse(AuthorizationPending, "the person has not answered yet")))
}
