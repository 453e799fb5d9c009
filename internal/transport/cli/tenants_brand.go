package cli

import (
	"github.com/spf13/pflag"

	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// withBrandFlags adds the flags that brandEdit reads, and returns their names. An empty value removes a setting.
func withBrandFlags(flags *pflag.FlagSet) []string {
	flags.String("logo", "", "a PNG or JPEG `file`, for its pages and mail")
	flags.String("color", "", "its colour, as '#RRGGBB'")
	flags.String("time-zone", "", "the zone of the times in its mail, such as America/Lima")
	flags.String("language", "", "es or en, for whoever asks for neither")
	flags.String("home-url", "", "where its name and logo lead")
	flags.String("support-contact", "", "an email, a phone or a URL")
	flags.String("terms-url", "", "its terms of use")
	flags.String("privacy-url", "", "its privacy policy")
	return []string{"logo", "color", "time-zone", "language", "home-url", "support-contact", "terms-url", "privacy-url"}
}

func brandEdit(c *call) (tenant.BrandEdit, error) {
	text := func(name string) *string { return ifGiven(c, name, c.command.Flags().GetString) }
	edit := tenant.BrandEdit{
		Color: text("color"), TimeZone: text("time-zone"), Language: text("language"),
		HomeURL: text("home-url"), Support: text("support-contact"), TermsURL: text("terms-url"), PrivacyURL: text("privacy-url"),
	}
	path := text("logo")
	if path == nil || *path == "" {
		edit.RemoveLogo = path != nil
		return edit, nil
	}
	var err error
	edit.Logo, err = readSmallFile("logo", *path)
	return edit, err
}

func brandRows(b tenant.Branding) [][]string {
	return [][]string{
		{"Logo", b.LogoPath}, {"Colour", b.Color}, {"Time zone", b.TimeZone}, {"Language", b.Language},
		{"Home", b.HomeURL}, {"Support", b.Support}, {"Terms", b.TermsURL}, {"Privacy", b.PrivacyURL},
	}
}
