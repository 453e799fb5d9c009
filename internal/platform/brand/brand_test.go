package brand_test

import (
	"fmt"
	"image"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/brand"
)

func TestTextIsReadableOnAnyColour(t *testing.T) {
	color := func(value string) brand.Color { parsed, _ := brand.ParseColor(value); return parsed }
	if got := brand.Contrast(color("#767676"), color("#ffffff")); math.Abs(got-4.54) > 0.01 {
		t.Fatalf("the contrast of the lightest readable grey is %.2f", got)
	}
	for n := range 16 * 16 * 16 {
		value := fmt.Sprintf("#%02x%02x%02x", n>>8*17, n>>4&15*17, n&15*17)
		p := brand.PaletteOf(value)
		for i, pair := range [][2]brand.Color{
			{p.OnFill, color(value)}, {p.OnFill, p.FillHover},
			{p.Light.Text, color("#ffffff")}, {p.Light.Text, color("#f5f6f4")}, {p.Light.Text, p.Light.Soft}, {color("#5a6662"), p.Light.Soft},
			{p.Dark.Text, color("#161e1c")}, {p.Dark.Text, color("#0d1312")}, {p.Dark.Text, p.Dark.Soft}, {color("#9baaa5"), p.Dark.Soft},
		} {
			if got := brand.Contrast(pair[0], pair[1]); got < 4.5 {
				t.Fatalf("%s, pair %d: %s on %s has a contrast of %.2f", value, i, pair[0], pair[1], got)
			}
		}
	}
}

func TestALogoIsAWholeSmallPicture(t *testing.T) {
	picture := func(width int) string {
		var out strings.Builder
		if err := png.Encode(&out, image.NewGray(image.Rect(0, 0, width, 8))); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	for _, each := range []struct{ content, want string }{
		{picture(2048), "<nil>"},
		{picture(2049), "2048 pixels"},
		{picture(8)[:45], "damaged"},
		{picture(8) + strings.Repeat(" ", brand.MaxLogo), "256 KiB"},
		{`<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>`, "PNG or JPEG"},
		{"", "PNG or JPEG"},
	} {
		var problems fault.Fields
		brand.CheckLogo(&problems, []byte(each.content))
		if got := fmt.Sprint(problems.Err()); !strings.Contains(got, each.want) {
			t.Errorf("got %q, want %q", got, each.want)
		}
	}
}

func TestSupportIsALinkOnlyWhereItIsSafe(t *testing.T) {
	for contact, want := range map[string]string{
		"ayuda@acme.example": "mailto:ayuda@acme.example", "+51 1 555 0100": "tel:+5115550100",
		"https://acme.example/ayuda": "https://acme.example/ayuda", "Anexo 12": "", "javascript:alert(1)": "",
	} {
		if got := (brand.Brand{Support: contact}).Links(i18n.Spanish)[0].URL; string(got) != want {
			t.Errorf("%s leads to %q, want %q", contact, got, want)
		}
	}
}
