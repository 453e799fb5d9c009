package pgcluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// Patroni is three servers that Patroni manages through one etcd, with a synchronous standby at all times.
type Patroni struct {
	Members []*Member
	etcd    *process
}

// Member is one server and its Patroni, which alone starts and stops it.
type Member struct {
	*Cluster
	Name string
	// EtcdPort is where this member alone reaches etcd, so that it can be cut off.
	EtcdPort int

	apiPort int
	command []string
	agent   *process
}

const patroniConfig = `scope: portero
name: %[1]s
restapi: {listen: "127.0.0.1:%[2]d", connect_address: "127.0.0.1:%[2]d"}
etcd3: {hosts: "127.0.0.1:%[3]d", use_proxies: true}
watchdog: {mode: "off"}
bootstrap:
  initdb: [{encoding: UTF8}, {locale: C}, {auth: password}, no-sync]
  dcs:
    ttl: 20
    loop_wait: 1
    retry_timeout: 5
    synchronous_mode: true
    synchronous_mode_strict: true
    postgresql: {use_pg_rewind: true}
postgresql:
  listen: "127.0.0.1:%[4]d"
  connect_address: "127.0.0.1:%[4]d"
  bin_dir: %[5]q
  data_dir: %[6]q
  pgpass: %[7]q
  basebackup: {checkpoint: fast}
  parameters: {unix_socket_directories: ""}
  authentication:
    superuser: {username: postgres, password: %[8]q}
    replication: {username: replicator, password: %[8]q}
`

// NewPatroni starts the programs at the paths patroni and etcd. It does not wait for a leader.
func NewPatroni(ctx context.Context, patroni, etcd string) (_ *Patroni, err error) {
	p, password := &Patroni{}, rand.Text()
	defer func() {
		if err != nil {
			err = errors.Join(err, p.Close())
		}
	}()
	var clientURLs []string
	for _, name := range []string{"one", "two", "three"} {
		m := &Member{Name: name}
		if m.Cluster, err = prepare(Options{}, password); err != nil {
			return nil, err
		}
		p.Members = append(p.Members, m)
		for _, port := range []*int{&m.port, &m.apiPort, &m.EtcdPort} {
			if *port, err = freePort(ctx); err != nil {
				return nil, err
			}
		}
		config, err := m.WriteFile("patroni.yaml", fmt.Sprintf(patroniConfig,
			name, m.apiPort, m.EtcdPort, m.port, m.binDir, m.DataDir(), filepath.Join(m.root, "pgpass"), password))
		if err != nil {
			return nil, err
		}
		m.command, clientURLs = []string{patroni, config}, append(clientURLs, localURL(m.EtcdPort))
	}
	peerPort, err := freePort(ctx)
	if err != nil {
		return nil, err
	}
	clients, peer := strings.Join(clientURLs, ","), localURL(peerPort)
	p.etcd, err = p.Members[0].daemon(ctx, "etcd", etcd, "--listen-client-urls", clients, "--advertise-client-urls", clients,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer)
	for _, m := range p.Members {
		err = errors.Join(err, m.Join(ctx))
	}
	return p, err
}

func localURL(port int) string { return "http://127.0.0.1:" + strconv.Itoa(port) }

// daemon starts a program that the cluster's watchdog will end.
func (c *Cluster) daemon(ctx context.Context, name string, command ...string) (*process, error) {
	p, err := spawn(c.Command(context.WithoutCancel(ctx), command[0], command[1:]...), filepath.Join(c.root, name+".log"))
	if err != nil {
		return nil, err
	}
	_, err = c.WriteFile(name+".pid", strconv.Itoa(p.cmd.Process.Pid))
	return p, err
}

// Join starts the member's Patroni.
func (m *Member) Join(ctx context.Context) (err error) {
	m.agent, err = m.daemon(ctx, "postgres", m.command...)
	return err
}

// Die ends the member's Patroni and its server at once, as the loss of their machine would.
func (m *Member) Die(ctx context.Context) error {
	return errors.Join(m.endAgent(), m.run(ctx, "pg_ctl", "stop", "--mode", "immediate", "--pgdata", m.DataDir()))
}

func (m *Member) endAgent() error {
	if m.agent == nil {
		return nil
	}
	agent := m.agent
	m.agent = nil
	return errors.Join(agent.end(syscall.SIGKILL), os.Remove(filepath.Join(m.root, "postgres.pid")))
}

// Is asks the member's Patroni whether it is now the "primary", a "replica" or the "synchronous" one.
func (m *Member) Is(ctx context.Context, role string) bool {
	return m.call(ctx, http.MethodGet, role, "") == nil
}

// SwitchOver has the primary m hand over to its synchronous standby.
func (m *Member) SwitchOver(ctx context.Context, to *Member) error {
	return m.call(ctx, http.MethodPost, "switchover", fmt.Sprintf(`{"leader": %q, "candidate": %q}`, m.Name, to.Name))
}

func (m *Member) call(ctx context.Context, method, path, body string) error {
	ask, err := http.NewRequestWithContext(ctx, method, localURL(m.apiPort)+"/"+path, strings.NewReader(body))
	if err != nil {
		return err
	}
	answer, err := http.DefaultClient.Do(ask)
	if err != nil {
		return err
	}
	defer answer.Body.Close()
	said, err := io.ReadAll(answer.Body)
	if answer.StatusCode != http.StatusOK {
		return fmt.Errorf("%s of %s: %s: %s", path, m.Name, answer.Status, said)
	}
	return err
}

// Close stops everything and removes its files.
func (p *Patroni) Close() (err error) {
	if p.etcd != nil {
		err = errors.Join(p.etcd.end(syscall.SIGKILL), os.Remove(filepath.Join(p.Members[0].root, "etcd.pid")))
	}
	for _, m := range p.Members {
		err = errors.Join(err, m.endAgent(), m.Close())
	}
	return err
}
