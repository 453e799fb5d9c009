package apptest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"testing"
	"time"
)

// JSON is a request body. Tests need to send wrong types too, so its values are loose.
type JSON map[string]any

// Client calls a service over HTTP and fails the test if it cannot. Its methods may run in parallel.
type Client struct {
	T       testing.TB
	URL     string
	HTTP    *http.Client
	headers http.Header
}

// NewClient returns a client that follows no redirect and keeps no cookie.
func NewClient(tb testing.TB, baseURL string) Client {
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	tb.Cleanup(transport.CloseIdleConnections)
	return Client{T: tb, URL: baseURL, headers: http.Header{}, HTTP: &http.Client{
		Transport: transport, Timeout: time.Minute,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// With returns a client that also sends a header.
func (c Client) With(name, value string) Client {
	c.headers = c.headers.Clone()
	c.headers.Set(name, value)
	return c
}

// As returns a client that sends a Bearer token.
func (c Client) As(bearer string) Client { return c.With("Authorization", "Bearer "+bearer) }

// Get sends a GET.
func (c Client) Get(path string) Response { c.T.Helper(); return c.Do(http.MethodGet, path, nil) }

// Post sends a POST. A nil body sends none.
func (c Client) Post(path string, body JSON) Response {
	c.T.Helper()
	return c.Do(http.MethodPost, path, body)
}

// Delete sends a DELETE with no body.
func (c Client) Delete(path string) Response { c.T.Helper(); return c.Do(http.MethodDelete, path, nil) }

// Do sends a request with a JSON body, or none if it is nil.
func (c Client) Do(method, path string, body JSON) Response {
	c.T.Helper()
	if body == nil {
		return c.Send(method, path, nil)
	}
	encoded, err := json.Marshal(body)
	if err != nil {
		c.T.Fatal(err)
	}
	return c.Send(method, path, bytes.NewReader(encoded))
}

// Send sends a body as it is.
func (c Client) Send(method, path string, body io.Reader) Response {
	c.T.Helper()
	ask, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, body)
	if err != nil {
		c.T.Fatal(err)
	}
	if body != nil {
		ask.Header.Set("Content-Type", "application/json")
	}
	maps.Copy(ask.Header, c.headers)
	ask.Host = cmp.Or(c.headers.Get("Host"), ask.Host)
	answer, err := c.HTTP.Do(ask)
	if err != nil {
		c.T.Fatalf("%s %s: %v", method, path, err)
	}
	defer func() { _ = answer.Body.Close() }()
	content, err := io.ReadAll(answer.Body)
	if err != nil {
		c.T.Fatalf("%s %s: %v", method, path, err)
	}
	return Response{t: c.T, request: method + " " + path, Status: answer.StatusCode, Header: answer.Header, Body: content}
}
