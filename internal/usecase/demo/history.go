package demo

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/person"
)

const (
	days   = 30
	sample = "Datos de ejemplo"

	sessionLifetime = 7 * day
)

// visitsOn is a usual day's sign-ins, from Sunday on.
var visitsOn = [7]int{62, 84, 90, 92, 98, 118, 132}

func (f *filler) record(ctx context.Context, at time.Time, by actor.Actor, entries ...audit.Entry) error {
	for i := range entries {
		entries[i].Meta.Reason = sample
	}
	f.log.Clock = func() time.Time { return at }
	f.made.Events += len(entries)
	return f.log.Record(ctx, f.tx, by, entries...)
}

func wrongPassword(who *resident) audit.Entry {
	return audit.Entry{Type: audit.Login, Account: who.CuentaUsuario}.Failed(fault.InvalidCredentials, lockout.WrongPassword)
}

func (f *filler) addHistory(ctx context.Context) error {
	for ago := days - 1; ago >= 0; ago-- {
		midnight := f.now.UTC().Truncate(day).AddDate(0, 0, -ago)
		for range visitsOn[midnight.Weekday()] + f.dice.IntN(24) - ago {
			who := pick(f, f.people)
			if f.dice.IntN(8) == 0 {
				who = pick(f, f.people[:len(cast)])
			}
			// The sum of two throws is busiest at midday.
			at := midnight.Add(time.Minute + f.within(day/2) + f.within(day/2-time.Hour))
			if !who.EmailVerificado || at.Before(who.FechaCreacion) || at.After(f.now.Add(-time.Hour)) {
				continue
			}
			if err := f.visit(ctx, who, at); err != nil {
				return err
			}
		}
	}
	for _, who := range f.people {
		if err := f.leaveSignedIn(ctx, who); err != nil {
			return err
		}
	}
	return nil
}

// visit is a sign-in, at times after a slip of the hand, and what follows it within the hour.
func (f *filler) visit(ctx context.Context, who *resident, at time.Time) error {
	if f.dice.IntN(10) == 0 {
		if err := f.record(ctx, at.Add(-15*time.Second), who.from, wrongPassword(who)); err != nil {
			return err
		}
	}
	if who.UltimoLogin == nil || who.UltimoLogin.Before(at) {
		who.UltimoLogin = &at
	}
	if err := f.record(ctx, at, who.from, audit.Entry{Type: audit.Login, Account: who.CuentaUsuario}); err != nil {
		return err
	}
	next := audit.Entry{Account: who.CuentaUsuario}
	switch throw := f.dice.IntN(100); {
	case throw < 30:
		next.Type = audit.Refresh
	case throw < 48:
		next.Type = audit.Logout
	case throw < 50:
		next.Type = audit.PasswordChange
	default:
		return nil
	}
	return f.record(ctx, at.Add(15*time.Minute+f.within(40*time.Minute)), who.from, next)
}

// leaveSignedIn stores the last sign-in, and a session if it was recent. Nobody holds its token.
func (f *filler) leaveSignedIn(ctx context.Context, who *resident) error {
	if who.UltimoLogin == nil {
		return nil
	}
	at := *who.UltimoLogin
	err := f.tx.CuentaUsuario.UpdateOneID(who.ID).SetUltimoLogin(at).SetUltimoIP(who.from.Address()).Exec(ctx)
	if err != nil || f.now.Sub(at) > sessionLifetime/2 {
		return err
	}
	_, hash := token.NewOpaque()
	on := device.Device{}.Complete(who.from.UserAgent)
	f.made.Sessions++
	return f.tx.SesionUsuario.Create().SetCuentaUsuarioID(who.ID).SetRefreshTokenHash(hash).
		SetDispositivo(on.Name).SetClientType(sesionusuario.ClientType(on.Type)).SetUserAgent(who.from.UserAgent).SetIPAddress(who.from.Address()).
		SetFechaCreacion(at).SetFechaUltimoUso(at).SetFechaExpiracion(at.Add(sessionLifetime)).Exec(ctx)
}

// addIncidents gives support something to do: a run of guesses, locked accounts and disabled ones.
func (f *filler) addIncidents(ctx context.Context) error {
	stranger := actor.Actor{IP: netip.MustParseAddr("203.0.113.66"), UserAgent: "curl/8.5.0"}
	began := f.now.Add(-9 * day)
	for i := range 105 {
		guess := audit.Entry{Type: audit.Login, Attempted: fmt.Sprintf("usuario%d@example.com", i)}.Failed(fault.InvalidCredentials, "Cuenta inexistente")
		if i%35 == 34 {
			guess = audit.Entry{Type: audit.AddressBlock}.Failed(fault.RateLimitExceeded, "Límite de intentos por IP")
		}
		if err := f.record(ctx, began.Add(time.Duration(i)*12*time.Second), stranger, guess); err != nil {
			return err
		}
	}

	idle := slices.DeleteFunc(slices.Clone(f.people[len(cast):]), func(who *resident) bool {
		return who.UltimoLogin == nil || f.now.Sub(*who.UltimoLogin) < sessionLifetime
	})
	for i, who := range idle[:min(len(idle), 10)] {
		incident := f.deactivate
		if i%2 == 0 {
			incident = f.lock
		}
		at := f.now.Add(-time.Minute - f.within(day/2))
		if err := incident(ctx, who, at); err != nil {
			return err
		}
		if err := person.SaveState(ctx, f.tx, who.CuentaUsuario, at); err != nil {
			return err
		}
	}
	return nil
}

func (f *filler) lock(ctx context.Context, who *resident, at time.Time) error {
	const guesses = 5
	for i := range guesses {
		if err := f.record(ctx, at.Add(time.Duration(i-guesses)*20*time.Second), who.from, wrongPassword(who)); err != nil {
			return err
		}
	}
	who.IntentosFallidos, who.BloqueosConsecutivos, who.MotivoBloqueo = guesses, 1, cuentausuario.MotivoBloqueoINTENTOS
	who.FechaBloqueo, who.BloqueadoHasta = &at, new(at.Add(day))
	return f.record(ctx, at, who.from, audit.Entry{Type: audit.Lock, Account: who.CuentaUsuario, Meta: audit.Metadata{LockedUntil: *who.BloqueadoHasta}})
}

func (f *filler) deactivate(ctx context.Context, who *resident, at time.Time) error {
	person.SetDisabled(who.CuentaUsuario, true)
	return f.record(ctx, at, f.people[0].from, audit.Entry{Type: audit.Deactivation, Account: who.CuentaUsuario})
}
