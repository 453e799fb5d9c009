package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

// porteroAccounts is how many accounts the logins go round.
const porteroAccounts = 2000

// portero is an authd with its default settings, apart from rate limits that the load would hit.
type portero struct {
	dialect, addr, dir   string
	program, databaseURL string
	hash                 []byte
	cluster              *pgcluster.Cluster
	db                   *database.DB
	process              *exec.Cmd
}

func startPortero(ctx context.Context, program, dialect string, hash []byte) (_ *portero, err error) {
	p := &portero{program: program, dialect: dialect, hash: hash}
	defer func() {
		if err != nil {
			err = errors.Join(err, p.close())
		}
	}()
	if p.dir, err = os.MkdirTemp("", "portero-bench"); err != nil {
		return nil, err
	}
	cfg := config.Database{File: filepath.Join(p.dir, "portero.db"), MaxConns: 2}
	if dialect == "postgres" {
		settings := map[string]string{"shared_buffers": "2GB", "max_wal_size": "16GB"}
		if p.cluster, err = pgcluster.New(ctx, pgcluster.Options{Fsync: true, Settings: settings}); err != nil {
			return nil, err
		}
		cfg.URL = p.cluster.URL("postgres")
	} else if dialect != "sqlite" {
		return nil, errors.New("-on takes sqlite and postgres")
	}
	if p.db, err = database.Open(cfg); err != nil {
		return nil, err
	}
	if _, err := migrate.Apply(ctx, p.db); err != nil {
		return nil, err
	}
	if err := p.seed(ctx); err != nil {
		return nil, err
	}
	p.databaseURL = cfg.URL
	return p, p.launch(ctx, "RATE_LIMIT_LOGIN_POR_MINUTO=1000000", "RATE_LIMIT_REFRESH_POR_HORA=1000000")
}

func (p *portero) seed(ctx context.Context) error {
	return p.db.Tx(ctx, func(tx *database.Tx) error {
		tenant, err := tx.Organizacion.Get(ctx, database.FirstTenant)
		for i := 0; i < porteroAccounts && err == nil; i++ {
			profile := person.Profile{Email: email("bench", i), Name: "Ana", Surname: "Ruiz"}
			_, err = person.Create(ctx, tx, person.New{Profile: profile, Tenant: tenant, PasswordHash: string(p.hash), Verified: true}, time.Now())
		}
		return err
	})
}

func email(prefix string, n int) string { return prefix + strconv.Itoa(n) + "@example.com" }

// launch starts authd with these settings, in place of the one that is running.
func (p *portero) launch(ctx context.Context, settings ...string) error {
	if err := p.stop(); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	p.addr = listener.Addr().String()
	log, err := os.Create(filepath.Join(p.dir, "authd.log"))
	if err := errors.Join(err, listener.Close()); err != nil {
		return err
	}
	p.process = exec.CommandContext(ctx, p.program, "serve") //nolint:gosec // the program that the user asked to measure
	p.process.Stdout, p.process.Stderr = log, log
	p.process.Env = append(settings,
		"AUTH_ADDR="+p.addr, "AUTH_DATA_DIR="+p.dir, "AUTH_DATABASE_URL="+p.databaseURL, "AUTH_TRUSTED_PROXIES=127.0.0.1")
	if err := errors.Join(p.process.Start(), log.Close()); err != nil {
		return err
	}
	for range 300 {
		time.Sleep(100 * time.Millisecond)
		if c, err := dial(ctx, p.addr); err == nil {
			_, err = c.do(http.MethodGet, "/readyz", "", "")
			time.Sleep(3 * time.Second) // the jobs of a start are not part of being idle
			return errors.Join(err, c.Close())
		}
	}
	output, _ := os.ReadFile(log.Name())
	return fmt.Errorf("authd did not start:\n%s", output)
}

func (p *portero) target() *target {
	var issued atomic.Int64
	t := &target{
		name: "Portero on " + p.dialect, addr: p.addr, pid: p.process.Process.Pid,
		loginPath: "/auth/login", refreshPath: "/auth/refresh", mePath: "/auth/me",
		accounts: func(context.Context, int) (func() string, error) {
			return func() string { return email("bench", int(issued.Add(1)%porteroAccounts)) }, nil
		},
	}
	if p.cluster != nil {
		t.databasePID = p.cluster.PID()
	}
	return t
}

func (p *portero) stop() error {
	if p.process == nil || p.process.Process == nil || p.process.ProcessState != nil {
		return nil
	}
	_ = p.process.Process.Signal(syscall.SIGTERM) // it may have ended already, which Wait reports
	return p.process.Wait()
}

func (p *portero) close() error {
	err := p.stop()
	if p.db != nil {
		err = errors.Join(err, p.db.Close())
	}
	if p.cluster != nil {
		err = errors.Join(err, p.cluster.Close())
	}
	return errors.Join(err, os.RemoveAll(p.dir))
}
