package usersync

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/text"
)

const (
	// ExchangeTimeout is how long either side gives one exchange.
	ExchangeTimeout = 30 * time.Second
	newsTimeout     = 10 * time.Second
	maxReply        = 8 << 20
)

// NewClient returns the client for Service.HTTP. It follows no redirect, which could carry people's data elsewhere.
func NewClient() *http.Client {
	return &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// centreName is the centre's host, which stands for it in logs.
func (s *Service) centreName() string {
	address, err := url.Parse(s.Settings.URL)
	if err != nil {
		return centre
	}
	return text.Clean(address.Host, 200)
}

func (s *Service) sendExchange(ctx context.Context, in ExchangeRequest) (ExchangeReply, error) {
	body, err := json.Marshal(in)
	if err != nil {
		return ExchangeReply{}, err
	}
	reply, err := call[ExchangeReply](ctx, s, ExchangeTimeout, http.MethodPost, ExchangePath, body)
	if err == nil && reply.Key == uuid.Nil {
		err = errNotPortero
	}
	return reply, err
}

func (s *Service) askNews(ctx context.Context, cursor int64) (SyncNews, error) {
	return call[SyncNews](ctx, s, newsTimeout, http.MethodGet, NewsPath+"?cursor="+strconv.FormatInt(cursor, 10), nil)
}

var errNotPortero = errors.New("the answer from AUTH_SYNC_URL is not Portero's")

func call[Reply ExchangeReply | SyncNews](ctx context.Context, s *Service, timeout time.Duration, method, path string, body []byte) (reply Reply, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, s.Settings.URL+path, bytes.NewReader(body))
	if err != nil {
		return reply, err
	}
	request.Header.Set("Authorization", "Bearer "+s.Settings.Key)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept-Language", "en")
	response, err := s.HTTP.Do(request)
	if err != nil {
		return reply, fmt.Errorf("reach the centre: %w", err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(response.Body, maxReply))
	if err != nil {
		return reply, fmt.Errorf("read the centre's answer: %w", err)
	}
	if response.StatusCode != http.StatusOK {
		problem := struct{ Message string }{Message: http.StatusText(response.StatusCode)}
		_ = json.Unmarshal(answer, &problem) // a proxy's page leaves the status text
		return reply, fmt.Errorf("the centre answered %d: %s", response.StatusCode, text.Clean(problem.Message, 200))
	}
	if json.Unmarshal(answer, &reply) != nil {
		return reply, errNotPortero
	}
	return reply, nil
}
