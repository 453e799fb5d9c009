package importer

import (
	"cmp"
	"context"
	"fmt"

	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

// verdicts are what a file says of its people's emails outside their own rows.
type verdicts struct {
	*seen
	isRead bool
}

func verdictKey(claim source.Claim, answer source.Answer) string {
	return fmt.Sprint(answer, " ", claim)
}

func (v *verdicts) readOnce(ctx context.Context, file *source.Reader, in Request) error {
	if v.isRead {
		return nil
	}
	v.isRead = true
	return file.Verdicts(in.File, in.Encoding, func(claim source.Claim, answer source.Answer) error {
		_, _, err := v.add(verdictKey(claim, answer), sheet.Place{})
		return cmp.Or(err, ctx.Err())
	})
}

// apply settles whether an email is verified, unless its own row has.
func (v *verdicts) apply(c *candidate) error {
	if v.used == 0 || c.Verified != source.Unstated {
		return nil
	}
	for _, answer := range []source.Answer{source.Yes, source.No} {
		for _, claim := range c.Claims {
			if found, err := v.has(verdictKey(claim, answer)); found || err != nil {
				c.Verified = answer
				return err
			}
		}
	}
	return nil
}
