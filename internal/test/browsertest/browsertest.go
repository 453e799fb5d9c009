// Package browsertest drives headless Chromium in tests. A test fails if a page breaks
// its content security policy, throws, logs an error or misses one of its own files.
package browsertest

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/portero-auth/portero/internal/test/need"
)

// patience bounds one action. It is long because only a broken test waits it out.
const patience = 90 * time.Second

const windowsChrome = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36"

// Browser is one tab. Selectors are CSS.
type Browser struct {
	// Status is that of the page last loaded.
	Status int

	tb   testing.TB
	base string
	tab  context.Context //nolint:containedctx // chromedp names a tab by its context
}

// Start opens Chrome on Windows with a new profile, in Spanish, until the test ends. It can reach loopback and nothing else.
func Start(tb testing.TB, baseURL string) *Browser {
	tb.Helper()
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(need.Need(tb, "chromium", "chromium")),
		chromedp.Flag("no-sandbox", os.Getuid() == 0), // Chromium's sandbox refuses root
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost, EXCLUDE *.localhost"),
		chromedp.Flag("hide-scrollbars", true),
		chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(patience),
	})
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	tb.Cleanup(release)
	return openTab(allocator, tb, baseURL)
}

// NewTab opens another tab, which shares this one's cookies.
func (b *Browser) NewTab() *Browser {
	b.tb.Helper()
	return openTab(b.tab, b.tb, b.base)
}

func openTab(parent context.Context, tb testing.TB, baseURL string) *Browser {
	tb.Helper()
	tab, closeTab := chromedp.NewContext(parent)
	b := &Browser{tb: tb, base: baseURL, tab: tab}

	messages, watched := chromedp.Console(tab), make(chan struct{})
	go func() {
		defer close(watched)
		for message, err := range messages {
			if err != nil {
				return
			}
			if isFault(message) {
				tb.Errorf("the browser reports at %s: %s", message.URL, message)
			}
		}
	}()
	tb.Cleanup(func() {
		closeTab()
		<-watched
	})
	b.Language("es")
	// With several browsers open, a page may otherwise not count as the one in front.
	Run(b, "bring the page forward", command(emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true}))
	b.view(desktop)
	return b
}

// isFault lets by a page's own 4xx or 5xx, which Chromium logs too and which tests ask for.
func isFault(message chromedp.ConsoleMessage) bool {
	if message.Source == "network" {
		return strings.Contains(message.URL, "/assets/")
	}
	return message.Type == chromedp.ConsoleError || message.IsException()
}

// Run runs any chromedp action, and fails the test if it does not succeed.
func Run[T any](b *Browser, what string, action chromedp.Action[T]) T {
	b.tb.Helper()
	ctx, cancel := context.WithTimeout(b.tab, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.tb.Fatalf("%s: %v", what, err)
	}
	return result
}

// command makes an action of a DevTools command that returns nothing.
func command[P any](name cdp.Command[P, cdp.Empty], params P) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, name, params)
		return err
	})
}

// Eval is the value of a JavaScript expression. It works with the pages' own scripts turned off too.
func Eval[T any](b *Browser, expression string) T {
	b.tb.Helper()
	return Run(b, expression, chromedp.Evaluate[T](expression))
}

// Language sets Accept-Language.
func (b *Browser) Language(accept string) {
	b.tb.Helper()
	Run(b, "set the language", command(emulation.SetUserAgentOverride,
		emulation.SetUserAgentOverrideParams{UserAgent: windowsChrome, AcceptLanguage: accept}))
}

// Zone sets the time zone, by a name such as America/Lima.
func (b *Browser) Zone(name string) {
	b.tb.Helper()
	Run(b, "set the zone", command(emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: name}))
}

// WithoutJavaScript keeps pages from running scripts.
func (b *Browser) WithoutJavaScript() {
	b.tb.Helper()
	Run(b, "turn scripts off", command(emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}))
}
