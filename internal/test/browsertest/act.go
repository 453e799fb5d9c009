package browsertest

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// Visit opens a path of the service, or a whole address.
func (b *Browser) Visit(address string) *Browser {
	b.tb.Helper()
	if strings.HasPrefix(address, "/") {
		address = b.base + address
	}
	return b.load("visit "+address, chromedp.Navigate(address))
}

// Fill types into a field, in place of what it held.
func (b *Browser) Fill(selector, value string) *Browser {
	b.tb.Helper()
	b.require(selector)
	Eval[bool](b, fmt.Sprintf("(e => { e.value = ''; e.focus(); return true })(document.querySelector(%q))", selector))
	return b.Type(value)
}

// Type presses keys wherever the focus is. "\t" is Tab.
func (b *Browser) Type(keys string) *Browser {
	b.tb.Helper()
	Run(b, "type", chromedp.KeyEvent(keys))
	return b
}

// Focused fails the test unless an element has the focus, or gets it: autofocus waits for the first paint.
func (b *Browser) Focused(selector string) *Browser {
	b.tb.Helper()
	Run(b, "wait for the focus on "+selector, chromedp.WaitReady(chromedp.CSS(selector+":focus")))
	return b
}

// Enter presses Enter and waits for the page that it leads to.
func (b *Browser) Enter() *Browser {
	b.tb.Helper()
	return b.load("press Enter", chromedp.KeyEvent(kb.Enter))
}

// Follow clicks a link or a form's button, and waits for the page that it leads to.
func (b *Browser) Follow(selector string) *Browser {
	b.tb.Helper()
	return b.load("follow "+selector, b.click(selector))
}

// Click clicks something that loads no page.
func (b *Browser) Click(selector string) *Browser {
	b.tb.Helper()
	Run(b, "click "+selector, b.click(selector))
	return b
}

// click goes by position: chromedp loses track of the nodes of a page that comes from the back-forward cache.
func (b *Browser) click(selector string) chromedp.Action[chromedp.Void] {
	b.tb.Helper()
	b.require(selector)
	at := Eval[[2]float64](b, fmt.Sprintf(`(e => {
		e.scrollIntoView({block: "center", behavior: "instant"});
		const box = e.getClientRects()[0];
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(document.querySelector(%q))`, selector))
	return chromedp.MouseClickXY(at[0], at[1])
}

// SignIn fills in and sends the sign-in form that is on the screen.
func (b *Browser) SignIn(email, password string) *Browser {
	b.tb.Helper()
	return b.Fill("#email", email).Fill("#password", password).Enter()
}

func (b *Browser) load(what string, step chromedp.Action[chromedp.Void]) *Browser {
	b.tb.Helper()
	Run(b, what, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		response, err := chromedp.RunResponse(ctx, step)
		if response != nil {
			b.Status = int(response.Status)
		}
		return err
	}))
	return b
}

// Count is how many elements match.
func (b *Browser) Count(selector string) int {
	b.tb.Helper()
	return Eval[int](b, fmt.Sprintf("document.querySelectorAll(%q).length", selector))
}

// require fails at once where chromedp would wait for an element that is not coming.
func (b *Browser) require(selector string) {
	b.tb.Helper()
	if b.Count(selector) == 0 {
		b.tb.Fatalf("%s has no %s:\n%s", b.URL(), selector, b.Text("body"))
	}
}

// Text is what the first match shows, or what it holds if it is a field.
func (b *Browser) Text(selector string) string {
	b.tb.Helper()
	if selector != "body" {
		b.require(selector)
	}
	return Eval[string](b, fmt.Sprintf("(e => e.matches('input, select, textarea') ? e.value : e.innerText)(document.querySelector(%q))", selector))
}

// URL is the page's address.
func (b *Browser) URL() *url.URL {
	b.tb.Helper()
	address, err := url.Parse(Eval[string](b, "location.href"))
	if err != nil {
		b.tb.Fatal(err)
	}
	return address
}

// At fails the test unless the page is at this path.
func (b *Browser) At(path string) *Browser {
	b.tb.Helper()
	if address := b.URL(); address.Path != path {
		b.tb.Fatalf("the browser is at %s, want %s:\n%s", address, path, b.Text("body"))
	}
	return b
}

// Shows fails the test unless the page shows each of these texts.
func (b *Browser) Shows(texts ...string) *Browser {
	b.tb.Helper()
	shown := b.Text("body")
	for _, text := range texts {
		if !strings.Contains(shown, text) {
			b.tb.Fatalf("%s does not show %q:\n%s", b.URL(), text, shown)
		}
	}
	return b
}
