package browsertest

import (
	"os"
	"path/filepath"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// Screenshots names the variable that holds a folder for Look's pictures. Unset, none is taken.
const Screenshots = "PORTERO_TEST_SCREENSHOTS"

type screen struct {
	name, scheme  string
	width, height int64
}

var (
	phone   = screen{name: "phone", scheme: "light", width: 360, height: 740}
	dark    = screen{name: "dark", scheme: "dark", width: 1280, height: 800}
	desktop = screen{name: "desktop", scheme: "light", width: 1280, height: 800}
)

// unlabelled lists the fields that a screen reader could not name.
const unlabelled = `[...document.querySelectorAll("input:not([type=hidden], [hidden]), select, textarea")]
	.filter(e => !e.labels.length && !e.ariaLabel && !e.hasAttribute("aria-labelledby")).map(e => e.name).join()`

// Look fails the test if the page is wider than a phone or has a field with no label,
// and saves it as NAME-phone.png, NAME-desktop.png and NAME-dark.png.
func (b *Browser) Look(name string) *Browser {
	b.tb.Helper()
	if fields := Eval[string](b, unlabelled); fields != "" {
		b.tb.Errorf("%s has fields with no label: %s", name, fields)
	}
	for _, each := range []screen{phone, dark, desktop} {
		b.view(each)
		if width := Eval[int64](b, "document.documentElement.scrollWidth"); width > each.width {
			b.tb.Errorf("%s is %d pixels wide on a screen of %d", name, width, each.width)
		}
		b.save(name + "-" + each.name + ".png")
	}
	return b
}

func (b *Browser) view(on screen) {
	b.tb.Helper()
	Run(b, "change the screen", chromedp.Steps(chromedp.EmulateViewport(on.width, on.height), command(emulation.SetEmulatedMedia,
		emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: on.scheme}}})))
}

func (b *Browser) save(file string) {
	b.tb.Helper()
	folder := os.Getenv(Screenshots)
	if folder == "" {
		return
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		b.tb.Fatal(err)
	}
	const lossless = 100
	if err := os.WriteFile(filepath.Join(folder, file), Run(b, "take "+file, chromedp.FullScreenshot(lossless)), 0o600); err != nil {
		b.tb.Fatal(err)
	}
}
