package browsertest

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// Reload presses the browser's reload button, and agrees to send a form again.
func (b *Browser) Reload() *Browser {
	b.tb.Helper()
	return b.load("reload", chromedp.Reload())
}

// Back presses the browser's back button, and fails the test if the browser shows its own error page.
func (b *Browser) Back() *Browser {
	b.tb.Helper()
	// A page that comes from the back-forward cache fires no load event, so the one that leaves is marked.
	mark := rand.Text()
	Eval[bool](b, fmt.Sprintf("(window.leaving = %q, setTimeout(() => history.back()), true)", mark))
	b.until("go back", fmt.Sprintf("window.leaving !== %q", mark))
	if b.URL().Scheme == "chrome-error" {
		b.tb.Fatalf("going back shows the browser's error: %s", b.Text("body"))
	}
	return b
}

// Await waits until a page shows a text, however many pages scripts lead through first.
func (b *Browser) Await(text string) *Browser {
	b.tb.Helper()
	b.until("wait for "+text, fmt.Sprintf("document.body.innerText.includes(%q)", text))
	return b
}

// AwaitVisible is Await for an element.
func (b *Browser) AwaitVisible(selector string) *Browser {
	b.tb.Helper()
	b.until("wait for "+selector, fmt.Sprintf("!!document.querySelector(%q)?.checkVisibility()", selector))
	return b
}

// until waits for a page that has loaded, and of which a JavaScript expression is true.
func (b *Browser) until(what, condition string) {
	b.tb.Helper()
	ctx, cancel := context.WithTimeout(b.tab, patience)
	defer cancel()
	arrived := chromedp.Evaluate[bool]("document.readyState === 'complete' && " + condition)
	for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if done, _ := chromedp.Run(ctx, arrived); done { // it fails between two pages
			return
		}
	}
	b.tb.Fatalf("%s: gave up at %s:\n%s", what, b.URL(), b.Text("body"))
}

// DropCookie removes a cookie of the page's host.
func (b *Browser) DropCookie(name string) *Browser {
	b.tb.Helper()
	Run(b, "drop "+name, command(network.DeleteCookies, network.DeleteCookiesParams{Name: name, URL: b.URL().String()}))
	return b
}

// Cookies are those that the browser sends to the page's address.
func (b *Browser) Cookies() []*network.Cookie {
	b.tb.Helper()
	return Run(b, "read the cookies", func(ctx context.Context, _ *chromedp.Target) ([]*network.Cookie, error) {
		held, err := chromedp.Call(ctx, network.GetCookies, network.GetCookiesParams{})
		return held.Cookies, err
	})
}
