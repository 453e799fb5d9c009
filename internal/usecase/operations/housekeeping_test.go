package operations_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const (
	ana = "ana@example.com"
	day = 24 * time.Hour
)

func expectRun(s *apptest.Service, job string, want int) {
	s.T.Helper()
	count, err := s.Operations.RunJob(s.T.Context(), apptest.Operator, job)
	apptest.Must(s.T, err)
	apptest.Equal(s.T, job, count, want)
}

func TestSessionsExpireAndGoNinetyDaysAfterTheirEnd(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana).Post("/auth/logout", nil).Expect(204)
		s.NewSession(ana)
		expectRun(s, "expire-sessions", 0)
		s.Time.Advance(7*day + time.Minute)
		expectRun(s, "expire-sessions", 1)
		apptest.Equal(t, "time-outs logged", len(s.Logged("logout_timeout")), 1)

		s.Time.Advance(82 * day)
		expectRun(s, "purge-sessions", 0)
		s.Time.Advance(day)
		expectRun(s, "purge-sessions", 1)
		apptest.Equal(t, "the one left", s.DB.SesionUsuario.Query().OnlyX(t.Context()).Estado, sesionusuario.EstadoEXPIRADA)
		s.Time.Advance(7 * day)
		live := s.NewSession(ana)
		expectRun(s, "purge-sessions", 1)
		live.Get("/auth/me").OK()
		apptest.Equal(t, "runs that changed something, logged", len(s.Logged("configuration_changed")), 3)
	})
}

func TestJobsGoThroughMoreThanOneBatch(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const many = 1001
		user := s.Customer(ana)
		s.Write(func(tx *database.Tx) error {
			return tx.SesionUsuario.MapCreateBulk(make([]int, many), func(create *ent.SesionUsuarioCreate, i int) {
				create.SetCuentaUsuarioID(user.ID).SetRefreshTokenHash(fmt.Sprint(i)).SetFechaExpiracion(s.Clock.Now().Add(-91 * day))
			}).Exec(t.Context())
		})
		expectRun(s, "expire-sessions", many)
		expectRun(s, "purge-sessions", many)
		user.Get("/auth/me").OK()
	})
}

func TestTokensExpireAndGoSevenDaysAfterTheirEnd(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(201)
		s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.Verify).Token()}).OK()
		s.Register("eva@example.com").Expect(201)
		expectRun(s, "expire-tokens", 0)
		s.Time.Advance(6 * day)
		expectRun(s, "expire-tokens", 1)
		expectRun(s, "purge-tokens", 0)
		s.Time.Advance(day + time.Minute)
		expectRun(s, "purge-tokens", 1)
		apptest.Equal(t, "the one left", s.DB.TokenRecuperacion.Query().OnlyX(t.Context()).Estado, tokenrecuperacion.EstadoEXPIRADO)
		s.Time.Advance(day)
		expectRun(s, "purge-tokens", 1)
	})
}

func TestALiveSessionKeepsItsSpentTokens(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		stolen, ended := s.Customer(ana), s.NewSession(ana)
		s.Refresh(ended.RefreshToken).OK()
		ended.Post("/auth/logout", nil).Expect(204)
		current := stolen.RefreshToken
		for range 3 {
			current = s.Refresh(current).OK().Field("refresh_token")
			s.Time.Advance(6 * day)
		}
		expectRun(s, "purge-spent-tokens", 1)
		s.Refresh(stolen.RefreshToken).Refused(401, fault.SessionInvalid)
		apptest.Equal(t, "thefts noticed", len(s.Logged("suspicious_activity")), 1)
		expectRun(s, "purge-spent-tokens", 3)
	})
}

func TestShortLivedRowsArePurged(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana).Post("/auth/logout", nil).Expect(204)
		s.NewSession(ana).Post("/auth/logout", nil).Expect(204)
		account := s.Row(ana)
		s.Write(func(tx *database.Tx) error {
			_, err := challenge.Issue(t.Context(), tx, account, challenge.SecondFactor, challenge.Progress{}, s.Clock.Now())
			return err
		})
		_, err := s.Operations.RotateKey(t.Context(), apptest.Operator, token.Rotation{})
		apptest.Must(t, err)
		for _, want := range []int{0, 1} {
			for _, job := range []string{"purge-rate-limits", "purge-challenges", "purge-feed", "purge-keys"} {
				expectRun(s, job, want)
			}
			s.Time.Advance(40 * day)
		}
	})
}

func TestPartitionsAreMadeAhead(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.Postgres(t))
	s.Time.Advance(400 * day)
	expectRun(s, "create-log-partitions", 0)
	now := s.Clock.Now()
	for ahead := range 3 {
		name := "log_autenticacion_" + now.AddDate(0, ahead, 1-now.Day()).Format("2006_01")
		_, found := dbtest.Query(t, s.DB, "SELECT 1 FROM pg_tables WHERE tablename = '"+name+"'")
		apptest.Equal(t, name, len(found), 1)
	}
}

func TestOnlySuperadminsOperate(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	ctx, admin, ops := t.Context(), actor.Actor{Account: s.Employee("", ana, "ADMIN").ID}, s.Operations
	_, listJobs := ops.ListJobs(ctx, admin, outbox.Filter{})
	_, run := ops.RunJob(ctx, admin, "archive-log")
	_, retryAll := ops.RetryFailedJobs(ctx, admin)
	_, listKeys := ops.ListKeys(ctx, admin)
	_, rotate := ops.RotateKey(ctx, admin, token.Rotation{})
	_, reseal := ops.Reseal(ctx, admin)
	for i, err := range []error{listJobs, run, retryAll, listKeys, rotate, reseal, ops.RetryJob(ctx, admin, 1)} {
		apptest.Equal(t, fmt.Sprint("use case ", i), fault.CodeOf(err), fault.Forbidden)
	}
	if _, err := ops.RunJob(ctx, apptest.Operator, "expire"); !errors.Is(err, outbox.ErrUnknownTask) || !strings.Contains(err.Error(), "expire-tokens") {
		t.Errorf("an unknown job: %v", err)
	}
}
