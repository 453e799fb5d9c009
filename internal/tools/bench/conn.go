package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
)

// conn is one keep-alive connection. It is leaner than http.Client, which would take
// a visible share of the cores that it is measuring.
type conn struct {
	net.Conn
	reader *bufio.Reader
	body   bytes.Buffer
	// from is the client's address, as a trusted proxy would give it. It may be empty.
	from string
}

func dial(ctx context.Context, addr string) (*conn, error) {
	raw, err := new(net.Dialer).DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	return &conn{Conn: raw, reader: bufio.NewReader(raw)}, nil
}

// errBusy is a 503: expected under overload, and a failure anywhere else.
var errBusy = errors.New("503")

// errRefused is a 4xx: expected of a flood, and a failure anywhere else.
var errRefused = errors.New("refused")

// do sends a request and returns the body of a success, which is good until the next call.
func (c *conn) do(method, path, bearer, body string) ([]byte, error) {
	headers := "Content-Type: application/json\r\n"
	if bearer != "" {
		headers += "Authorization: Bearer " + bearer + "\r\n"
	}
	return c.send(method, path, headers, body)
}

// send is do with header lines of the caller's own.
func (c *conn) send(method, path, headers, body string) ([]byte, error) {
	if c.from != "" {
		headers += "X-Forwarded-For: " + c.from + "\r\n"
	}
	request := method + " " + path + " HTTP/1.1\r\nHost: localhost\r\nUser-Agent: bench\r\n" + headers +
		"Content-Length: " + strconv.Itoa(len(body)) + "\r\n\r\n" + body
	if _, err := io.WriteString(c, request); err != nil {
		return nil, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return nil, err
	}
	c.body.Reset()
	_, err = c.body.ReadFrom(response.Body)
	switch err = errors.Join(err, response.Body.Close()); {
	case err != nil:
		return nil, err
	case response.StatusCode == http.StatusServiceUnavailable:
		return nil, errBusy
	case response.StatusCode/100 == 4:
		return nil, fmt.Errorf("%s %s: %w: %s", method, path, errRefused, &c.body)
	case response.StatusCode/100 != 2:
		return nil, fmt.Errorf("%s %s: %s: %s", method, path, response.Status, &c.body)
	}
	return c.body.Bytes(), nil
}

// target is a service under test. Portero and its peer differ only in paths and in how accounts are made.
type target struct {
	name, addr                     string
	loginPath, refreshPath, mePath string
	// accounts returns a source of emails that is good for at least n logins at the full cost.
	accounts func(ctx context.Context, n int) (next func() string, err error)
	// pid is the service's process and databasePID its PostgreSQL's. Either may be 0.
	pid, databasePID int
}

type tokens struct {
	Access  string `json:"access_token"`
	Refresh string `json:"refresh_token"`
}

func (t *target) login(c *conn, email string) (tokens, error) {
	return readTokens(c.do(http.MethodPost, t.loginPath, "", `{"email":"`+email+`","password":"`+password+`"}`))
}

func (t *target) refresh(c *conn, token string) (tokens, error) {
	return readTokens(c.do(http.MethodPost, t.refreshPath, "", `{"refresh_token":"`+token+`"}`))
}

func readTokens(body []byte, err error) (got tokens, _ error) {
	if err == nil {
		err = json.Unmarshal(body, &got)
	}
	if err == nil && (got.Access == "" || got.Refresh == "") {
		err = errors.New("an answer with no tokens")
	}
	return got, err
}

// address is the nth of the range that is set aside for benchmarks.
func address(n int) string { return fmt.Sprintf("198.18.%d.%d", n/256%256, n%256) }
