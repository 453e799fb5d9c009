package apptest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
)

// Response is an answer that has been read whole.
type Response struct {
	Status int
	Header http.Header
	Body   []byte

	t       testing.TB
	request string
}

// Expect fails the test unless the response has this status.
func (r Response) Expect(status int) Response {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: got %d, want %d: %s", r.request, r.Status, status, r.Body)
	}
	return r
}

// OK is Expect(200).
func (r Response) OK() Response { r.t.Helper(); return r.Expect(http.StatusOK) }

// Refused fails the test unless the response is this error.
func (r Response) Refused(status int, code fault.Code) Response {
	r.t.Helper()
	return r.Expect(status).Has("error", string(code))
}

// Has fails the test unless Field(path) is want.
func (r Response) Has(path, want string) Response {
	r.t.Helper()
	if got := r.Field(path); got != want {
		r.t.Fatalf("%s: %s is %q, want %q: %s", r.request, path, got, want, r.Body)
	}
	return r
}

// Field reads the body at a path such as "details.0.field". See the function Field.
func (r Response) Field(path string) string { return Field(r.Body, path) }

var csrfInput = regexp.MustCompile(`name="csrf_token" value="([^"]+)"`)

// CSRFToken is what a page's forms must bring back. It fails the test if the page has no form.
func (r Response) CSRFToken() string {
	r.t.Helper()
	found := csrfInput.FindSubmatch(r.Body)
	if found == nil {
		r.t.Fatalf("%s: no form in the answer, a %d: %s", r.request, r.Status, r.Body)
	}
	return string(found[1])
}

// Outcome is the error's code, or the status of a success.
func (r Response) Outcome() string { return cmp.Or(r.Field("error"), strconv.Itoa(r.Status)) }

// Field reads JSON at a path such as "logs.0.evento", where "#" is an array's length. A string
// comes without its quotes, any other value as JSON, and a missing one as the empty string.
func Field(document []byte, path string) string {
	value := json.RawMessage(document)
	for step := range strings.SplitSeq(path, ".") {
		var object map[string]json.RawMessage
		var array []json.RawMessage
		index, notIndex := strconv.Atoi(step)
		switch {
		case json.Unmarshal(value, &object) == nil:
			value = object[step]
		case json.Unmarshal(value, &array) != nil:
			return ""
		case step == "#":
			return strconv.Itoa(len(array))
		case notIndex != nil || index >= len(array):
			return ""
		default:
			value = array[index]
		}
	}
	var text string
	if bytes.HasPrefix(value, []byte(`"`)) && json.Unmarshal(value, &text) == nil {
		return text
	}
	return string(value)
}

// Decode reads the whole body into a T.
func Decode[T any](r Response) T {
	r.t.Helper()
	var value T
	if err := json.Unmarshal(r.Body, &value); err != nil {
		r.t.Fatalf("%s: %v: %s", r.request, err, r.Body)
	}
	return value
}

// Race sends n requests at the same moment and counts their outcomes.
func Race(n int, send func(i int) Response) map[string]int {
	outcomes, start := make([]string, n), make(chan struct{})
	var racers sync.WaitGroup
	for i := range n {
		racers.Go(func() { <-start; outcomes[i] = send(i).Outcome() })
	}
	close(start)
	racers.Wait()
	counts := map[string]int{}
	for _, outcome := range outcomes {
		counts[outcome]++
	}
	return counts
}
