package brand

import (
	"bytes"
	"image"
	_ "image/jpeg" // the formats of a logo
	_ "image/png"
	"strconv"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// MaxLogo is the most bytes that a logo may have.
const MaxLogo = 256 << 10

const maxLogoSide = 2048

// CheckLogo accepts a whole PNG or JPEG. It takes no SVG, which can hold a script.
func CheckLogo(problems *fault.Fields, content []byte) {
	// The header comes first: a few bytes can unpack to a picture of any size.
	header, format, err := image.DecodeConfig(bytes.NewReader(content))
	var why i18n.Text
	switch {
	case len(content) > MaxLogo:
		why = i18n.T("Admite hasta %s KiB", "May have at most %s KiB").With(strconv.Itoa(MaxLogo >> 10))
	case err != nil || format != "png" && format != "jpeg":
		why = i18n.T("Debe ser una imagen PNG o JPEG", "Must be a PNG or JPEG picture")
	case max(header.Width, header.Height) > maxLogoSide:
		why = i18n.T("Admite hasta %s píxeles por lado", "May have at most %s pixels a side").With(strconv.Itoa(maxLogoSide))
	default:
		if _, _, err = image.Decode(bytes.NewReader(content)); err == nil {
			return
		}
		why = i18n.T("La imagen está dañada o incompleta", "The picture is damaged or cut short")
	}
	problems.Add(fault.Malformed("logo", why))
}
