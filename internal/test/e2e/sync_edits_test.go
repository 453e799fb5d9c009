package e2e_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/app"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/usecase/account"
)

// syncSide is an installation's use cases, opened on its database as authctl opens them.
type syncSide struct {
	*app.App
	tenant string
}

func openSyncSide(t *testing.T, site *e2e.Installation, tenant string) syncSide {
	cfg, err := config.FromValues(site.Settings)
	apptest.Must(t, err)
	opened, err := app.Open(t.Context(), cfg, slog.New(slog.DiscardHandler), clock.System)
	apptest.Must(t, err)
	t.Cleanup(func() { apptest.Must(t, opened.Close()) })
	return syncSide{App: opened, tenant: tenant}
}

// syncedPerson is what must be equal on both sides.
type syncedPerson struct {
	person.Profile
	inactive bool
}

func (s syncSide) people(t *testing.T) map[uuid.UUID]syncedPerson {
	rows, err := s.DB.CuentaUsuario.Query().Where(cuentausuario.EmailHasPrefix("v")).WithCliente().WithEmpleado().All(t.Context())
	apptest.Must(t, err)
	people := map[uuid.UUID]syncedPerson{}
	for _, row := range rows {
		people[row.ID] = syncedPerson{Profile: person.ProfileOf(row), inactive: person.Disabled(row)}
	}
	return people
}

// history is what was done to one person.
type history struct {
	id uuid.UUID
	// written is each side's last value of each field, and first the value at creation.
	first   [4]string
	written [4][2]string
	// deactivated is true when the last change of state, on either side, was a deactivation.
	deactivated, erased bool
}

func editedFields(profile person.Profile) [4]string {
	return [4]string{profile.Email, profile.Name, profile.Phone, profile.Username}
}

// randomEdits changes people on two sides, and remembers enough to judge the result.
type randomEdits struct {
	t      *testing.T
	random *rand.Rand
	sides  [2]syncSide
	people []*history
	made   int
}

func (r *randomEdits) step() {
	r.made++
	ctx, value, at := r.t.Context(), fmt.Sprintf("v%d", r.made), r.random.IntN(2)
	side, email, action, pick := r.sides[at], value+"@example.com", r.random.IntN(20), r.random.Int()
	if action < 3 || len(r.people) == 0 {
		r.create(side, person.Profile{Email: email, Name: value, Surname: value})
		return
	}
	who := r.people[pick%len(r.people)]
	row, err := person.Get(ctx, side.DB.Client, who.id)
	switch {
	case err != nil:
	case action == 3:
		err = side.Privacy.Erase(ctx, apptest.Operator, who.id)
		who.erased = true
	case action < 7 && person.Disabled(row):
		err, who.deactivated = side.Accounts.Activate(ctx, apptest.Operator, who.id), false
	case action < 7:
		err = side.DB.Tx(ctx, func(tx *database.Tx) error {
			if row, err = person.Lock(ctx, tx, who.id); err != nil || person.Disabled(row) {
				return err
			}
			who.deactivated = true
			return side.Accounts.SetActive(ctx, tx, apptest.Operator, row, false)
		})
	default:
		field := action % 4
		edit := [4]account.ProfileEdit{{Email: &email}, {Name: &value}, {Phone: &value}, {Username: &value}}[field]
		var profile person.Profile
		if profile, err = side.Accounts.EditProfile(ctx, apptest.Operator, who.id, edit); err == nil {
			who.written[field][at] = editedFields(profile)[field]
		}
	}
	if !fault.Is(err, fault.AccountNotFound) { // not there yet, or erased
		apptest.Must(r.t, err)
	}
}

func (r *randomEdits) create(side syncSide, profile person.Profile) {
	ctx := r.t.Context()
	tenant, err := policy.Tenant(ctx, side.DB.Client, side.tenant, "")
	apptest.Must(r.t, err)
	in := person.New{ID: uuid.New(), Profile: profile, Tenant: tenant, Employee: r.random.IntN(3) == 0, PasswordHash: password.None}
	apptest.Must(r.t, side.DB.Tx(ctx, func(tx *database.Tx) error {
		_, err := side.Accounts.Create(ctx, tx, apptest.Operator, in)
		return err
	}))
	r.people = append(r.people, &history{id: in.ID, first: editedFields(profile)})
}

// judge fails unless the state on which the sides agree has lost nothing that the rules keep.
func (r *randomEdits) judge(final map[uuid.UUID]syncedPerson) {
	for _, who := range r.people {
		got, exists := final[who.id]
		apptest.Equal(r.t, "existence of "+who.first[0], exists, !who.erased)
		if !exists {
			continue
		}
		if who.deactivated && !got.inactive {
			r.t.Errorf("%s is active after a deactivation", got.Email)
		}
		for field, value := range editedFields(got.Profile) {
			allowed := slices.DeleteFunc(slices.Clone(who.written[field][:]), func(last string) bool { return last == "" })
			if len(allowed) == 0 {
				allowed = []string{who.first[field]}
			}
			if !slices.Contains(allowed, value) {
				r.t.Errorf("%s has %q, want one of %q", got.Email, value, allowed)
			}
		}
	}
}
