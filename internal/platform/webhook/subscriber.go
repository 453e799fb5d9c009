package webhook

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/platform/outbox"
)

const (
	requestTimeout = 15 * time.Second
	// maxReply is how much of an answer is read so that its connection can be used again.
	maxReply     = 64 << 10
	secretPrefix = "whsec_"
)

// subscriber is one receiving endpoint.
type subscriber struct {
	url string
	// host is all of the URL that may be shown: the rest can hold credentials.
	host   string
	queue  string
	events []string // empty means all
	// signers are the current secret and, during a rotation, the previous one.
	signers []*standardwebhooks.Webhook
	client  *http.Client
}

func newSubscriber(settings config.Webhook) (*subscriber, error) {
	target, err := url.Parse(settings.URL)
	if err != nil || (target.Scheme != "http" && target.Scheme != "https") || target.Hostname() == "" {
		return nil, errors.New("its URL must be http(s)://host/…")
	}
	s := &subscriber{url: settings.URL, host: target.Host, queue: queueFor(*target), events: settings.Events, client: newClient()}
	secrets := []string{settings.Secret}
	if settings.PreviousSecret != "" {
		secrets = append(secrets, settings.PreviousSecret)
	}
	for _, secret := range secrets {
		encoded, prefixed := strings.CutPrefix(secret, secretPrefix)
		key, err := base64.StdEncoding.DecodeString(encoded)
		if !prefixed || err != nil || len(key) == 0 {
			return nil, errors.New("its secret must be " + secretPrefix + " followed by a key in base64")
		}
		signer, err := standardwebhooks.NewWebhookRaw(key)
		if err != nil {
			return nil, err
		}
		s.signers = append(s.signers, signer)
	}
	return s, nil
}

// queueFor names a subscriber by its URL, so that its waiting events survive a
// new secret, a new password and a new place in the list.
func queueFor(target url.URL) string {
	target.User = nil
	sum := sha256.Sum256([]byte(target.String()))
	return fmt.Sprintf("webhook-%x", sum[:6])
}

func newClient() *http.Client {
	return &http.Client{
		Timeout: requestTimeout,
		// A redirect would take personal data to a place that the operator did not name.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			ForceAttemptHTTP2:      true,
			MaxIdleConnsPerHost:    parallelDeliveries,
			IdleConnTimeout:        time.Minute,
			TLSHandshakeTimeout:    requestTimeout,
			MaxResponseHeaderBytes: maxReply,
		},
	}
}

func (s *subscriber) deliver(ctx context.Context, delivery outbox.Delivery) error {
	// The receiver checks this time against its own, so it is the machine's.
	id, sent := "msg_"+delivery.ID, time.Now()
	var signatures []string
	for _, signer := range s.signers {
		signature, err := signer.Sign(id, sent, delivery.Payload)
		if err != nil {
			return err
		}
		signatures = append(signatures, signature)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url, bytes.NewReader(delivery.Payload))
	if err != nil {
		return s.withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Portero")
	request.Header.Set(standardwebhooks.HeaderWebhookID, id)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(sent.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))

	response, err := s.client.Do(request)
	if err != nil {
		return s.withoutURL(err)
	}
	defer response.Body.Close() //nolint:errcheck // the status is the whole answer
	_, _ = io.Copy(io.Discard, io.LimitReader(response.Body, maxReply))
	return s.outcome(response)
}

func (s *subscriber) withoutURL(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return fmt.Errorf("post to %s: %w", s.host, err)
}
