package pages

import (
	"fmt"
	"image/color"
	"strings"

	"github.com/boombuler/barcode/qr"
)

// QRCode is an SVG path on a square of Size modules. Drawn in the page, the secret needs no address of its own.
type QRCode struct {
	Size int
	Path string
}

// quietZone is the blank margin that scanners need, in modules.
const quietZone = 4

// DrawQR draws a text as a QR code.
func DrawQR(content string) (QRCode, error) {
	code, err := qr.Encode(content, qr.M, qr.Auto)
	if err != nil {
		return QRCode{}, fmt.Errorf("make the QR code: %w", err)
	}
	var path strings.Builder
	side := code.Bounds().Dx()
	for y := range side {
		for x := range side {
			if color.GrayModel.Convert(code.At(x, y)) == (color.Gray{}) {
				fmt.Fprintf(&path, "M%d %dh1v1h-1z", x+quietZone, y+quietZone)
			}
		}
	}
	return QRCode{Size: side + 2*quietZone, Path: path.String()}, nil
}
