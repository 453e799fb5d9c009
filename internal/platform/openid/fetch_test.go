package openid

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
)

// These addresses are only classified. Nothing dials them.
func TestIsPublic(t *testing.T) {
	for want, addresses := range map[bool]string{
		true: "1.1.1.1 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:1.1.1.1",
		false: `0.0.0.0 0.1.2.3 127.0.0.1 127.9.9.9 10.0.0.1 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 192.0.0.8 192.0.2.1
			198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fd00::1 fec0::1 ff02::1 ::ffff:10.0.0.1
			::ffff:127.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1::1 2001::1 2001:db8::1`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if got := isPublic(netip.MustParseAddr(address)); got != want {
				t.Errorf("isPublic(%s) = %v", address, got)
			}
		}
	}
}

var development = Reach{PrivateNetwork: true, PlainHTTP: true}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestReachKeepsRequestsFromLoopback(t *testing.T) {
	var calls atomic.Int32
	address := serve(t, func(w http.ResponseWriter, _ *http.Request) { calls.Add(1); fmt.Fprint(w, "{}") })
	// First, so that a pooled connection could not serve the refusals below unnoticed.
	if _, err := getJSON[keySet](t.Context(), development, address); err != nil {
		t.Fatal(err)
	}
	for _, attempt := range []struct {
		reach   Reach
		address string
		want    error
	}{
		{Reach{PlainHTTP: true}, address, errPrivateAddress},
		{Reach{PlainHTTP: true}, strings.Replace(address, "127.0.0.1", "localhost", 1), errPrivateAddress},
		{Reach{}, strings.Replace(address, "http:", "https:", 1), errPrivateAddress},
		{Reach{PrivateNetwork: true}, address, errNotHTTPS},
		{development, strings.Replace(address, "//", "//user:password@", 1), errNotHTTPS},
	} {
		if _, err := getJSON[keySet](t.Context(), attempt.reach, attempt.address); !errors.Is(err, attempt.want) {
			t.Errorf("%+v, %s: got %v, want %v", attempt.reach, attempt.address, err, attempt.want)
		}
	}
	if calls.Load() != 1 {
		t.Errorf("the server was called %d times", calls.Load())
	}
}

func TestCheckRefusesNonsense(t *testing.T) {
	document := func(issuer, authorization string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprint(w, strings.ReplaceAll(`{"issuer":"`+issuer+`","authorization_endpoint":"`+authorization+
				`","token_endpoint":"SELF/token","jwks_uri":"SELF/keys"}`, "SELF", "http://"+r.Host))
		}
	}
	for want, handler := range map[string]http.HandlerFunc{
		"answered 302":           func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/moved", http.StatusFound) },
		"answered 500":           func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "private words", 500) },
		"the expected JSON":      func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>private words") },
		"more than 1 MiB":        func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, strings.Repeat(" ", 2*maxBody)) },
		"calls itself":           document("SELF/other", "SELF/authorize"),
		"authorization_endpoint": document("SELF", "javascript:void(0)"),
		"lists no key":           document("SELF", "SELF/authorize"),
	} {
		err := Client{Kind: Standard, Issuer: serve(t, handler), Reach: development}.Check(t.Context())
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "private words") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASilentProviderIsGivenUpOn(t *testing.T) {
	ctx, giveUp := context.WithCancel(t.Context())
	address := serve(t, func(_ http.ResponseWriter, r *http.Request) { giveUp(); <-r.Context().Done() })
	if err := (Client{Issuer: address, Reach: development}).Check(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
