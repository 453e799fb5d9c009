package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"
	"sync/atomic"

	"github.com/golang-jwt/jwt/v5"
)

const supabaseName = "Supabase Auth"

type peerOptions struct {
	url              string
	pid, databasePID int
}

// connectSupabase describes a running Supabase Auth. That service hashes a password again at
// cost 10 when it logs in, so each login takes a new account, made through its admin API.
func connectSupabase(o peerOptions, hash []byte) (*target, error) {
	base, err := url.Parse(o.url)
	if err != nil {
		return nil, err
	}
	if address, err := netip.ParseAddrPort(base.Host); err != nil || !address.Addr().IsLoopback() || base.Scheme != "http" {
		return nil, errors.New("-supabase must be a loopback URL, such as http://127.0.0.1:9999")
	}
	admin, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"role": "service_role"}).
		SignedString([]byte(os.Getenv("SUPABASE_JWT_SECRET")))
	if err != nil {
		return nil, err
	}
	accounts := func(ctx context.Context, n int) (func() string, error) {
		c, err := dial(ctx, base.Host)
		if err != nil {
			return nil, err
		}
		prefix := strings.ToLower(rand.Text())
		for i := 1; i <= n && err == nil; i++ {
			user := fmt.Sprintf(`{"email":%q,"password_hash":%q,"email_confirm":true}`, email(prefix, i), hash)
			_, err = c.do(http.MethodPost, base.Path+"/admin/users", admin, user)
		}
		var issued atomic.Int64
		return func() string { return email(prefix, int(issued.Add(1))) }, errors.Join(err, c.Close())
	}
	return &target{
		name: supabaseName, addr: base.Host, pid: o.pid, databasePID: o.databasePID, accounts: accounts,
		loginPath: base.Path + "/token?grant_type=password", refreshPath: base.Path + "/token?grant_type=refresh_token", mePath: base.Path + "/user",
	}, nil
}
