package brand

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"
)

// Color is an sRGB colour.
type Color [3]uint8

var (
	white = Color{0xff, 0xff, 0xff}
	black = Color{}
	teal  = Color{0x0f, 0x76, 0x6e}
	// The backgrounds of base.css against which text has the least contrast.
	lightSunken = Color{0xf1, 0xf3, 0xf1}
	darkSunken  = Color{0x1e, 0x28, 0x26}
	darkSurface = Color{0x16, 0x1e, 0x1c}
)

// readable is the contrast that WCAG 2's level AA asks of text.
const readable = 4.5

// ParseColor reads "#RRGGBB".
func ParseColor(value string) (Color, bool) {
	digits, found := strings.CutPrefix(value, "#")
	channels, err := hex.DecodeString(digits)
	if !found || err != nil || len(channels) != len(Color{}) {
		return teal, false
	}
	return Color(channels), true
}

func (c Color) String() string { return "#" + hex.EncodeToString(c[:]) }

func (c Color) toward(other Color, percent int) Color {
	for i := range c {
		c[i] = uint8((int(c[i])*(100-percent) + int(other[i])*percent) / 100) //nolint:gosec // between two bytes
	}
	return c
}

func (c Color) luminance() (sum float64) {
	for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
		if channel := float64(c[i]) / 255; channel <= 0.04045 {
			sum += weight * channel / 12.92
		} else {
			sum += weight * math.Pow((channel+0.055)/1.055, 2.4)
		}
	}
	return sum
}

// Contrast is WCAG 2's ratio, from 1 to 21.
func Contrast(a, b Color) float64 {
	one, other := a.luminance()+0.05, b.luminance()+0.05
	return max(one, other) / min(one, other)
}

// Palette is a brand's colour made fit for reading.
type Palette struct {
	// Fill is the colour itself, for buttons. OnFill is black or white.
	Fill, FillHover, OnFill Color
	Light, Dark             Accent
}

// Accent is the colour as text, and as a background for it.
type Accent struct{ Text, Soft Color }

// PaletteOf is Portero's own for anything that is not a colour.
func PaletteOf(color string) Palette {
	fill, _ := ParseColor(color)
	ink, away := white, black
	if Contrast(fill, black) > Contrast(fill, white) {
		ink, away = black, white
	}
	return Palette{
		Fill: fill, FillHover: fill.toward(away, 15), OnFill: ink,
		Light: accent(fill, black, white, lightSunken), Dark: accent(fill, white, darkSurface, darkSunken),
	}
}

// accent moves a colour toward the scheme's ink, no further than it takes to read it.
func accent(color, ink, surface, sunken Color) Accent {
	a := Accent{Text: color, Soft: surface.toward(color, 10)}
	for percent := 1; percent <= 100 && min(Contrast(a.Text, a.Soft), Contrast(a.Text, sunken)) < readable; percent++ {
		a.Text = color.toward(ink, percent)
	}
	return a
}

// Stylesheet overrides the tokens of base.css.
func (p Palette) Stylesheet() string {
	return fmt.Sprintf(":root { --fill: %s; --fill-hover: %s; --on-fill: %s; --accent: %s; --accent-soft: %s; }\n"+
		"@media (prefers-color-scheme: dark) { :root { --accent: %s; --accent-soft: %s; } }\n",
		p.Fill, p.FillHover, p.OnFill, p.Light.Text, p.Light.Soft, p.Dark.Text, p.Dark.Soft)
}
