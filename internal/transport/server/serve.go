package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/transport/server/request"
)

// A client that is slower than this holds a connection for nothing.
const (
	headerTimeout = 5 * time.Second
	readTimeout   = 10 * time.Second
	writeTimeout  = request.Timeout + 20*time.Second
	idleTimeout   = 2 * time.Minute
)

// DrainTimeout lets every request that was under way at shutdown finish.
const DrainTimeout = request.Timeout + 5*time.Second

// Options are what Serve needs beside the handler.
type Options struct {
	// CertFile and KeyFile turn TLS on.
	CertFile, KeyFile string
	// OnShutdown releases long polls, which would otherwise hold the shutdown up.
	OnShutdown func()
	Log        *slog.Logger
}

// Serve answers on listener until ctx ends, and then waits for the requests under way.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler, options Options) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: request.MaxBody,
		ErrorLog:       slog.NewLogLogger(options.Log.Handler(), slog.LevelWarn),
	}
	if options.OnShutdown != nil {
		server.RegisterOnShutdown(options.OnShutdown)
	}
	serve := server.Serve
	if options.CertFile != "" {
		certificate := &certificateFiles{certFile: options.CertFile, keyFile: options.KeyFile}
		if _, err := certificate.get(nil); err != nil {
			return errors.Join(err, listener.Close())
		}
		server.TLSConfig = &tls.Config{GetCertificate: certificate.get, MinVersion: tls.VersionTLS12}
		serve = func(listener net.Listener) error { return server.ServeTLS(listener, "", "") }
	}

	failed := make(chan error, 1)
	go func() { failed <- serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), DrainTimeout)
	defer cancel()
	if err := server.Shutdown(draining); err != nil {
		options.Log.Warn("closing connections that did not finish in time")
		return server.Close()
	}
	return nil
}

// certificateFiles serves the certificate on disk, so that renewing it needs no restart.
type certificateFiles struct {
	certFile, keyFile string

	mu       sync.Mutex
	current  *tls.Certificate
	modified time.Time
}

func (f *certificateFiles) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	info, err := os.Stat(f.certFile)
	if err == nil && !info.ModTime().Equal(f.modified) {
		var loaded tls.Certificate
		if loaded, err = tls.LoadX509KeyPair(f.certFile, f.keyFile); err == nil {
			f.current, f.modified = &loaded, info.ModTime()
		}
	}
	// Midway through a renewal the two files may not match: the old pair still serves.
	if f.current == nil {
		return nil, fmt.Errorf("AUTH_TLS_CERT_FILE and AUTH_TLS_KEY_FILE: %w", err)
	}
	return f.current, nil
}
