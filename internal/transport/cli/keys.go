package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/usecase/operations"
)

func (b Backend) keysCommand() *cobra.Command {
	return group("keys", "List and rotate the signing keys, and rotate the secret", &cobra.Command{
		Use: "list", Short: "List the signing keys, newest first", Args: cobra.NoArgs,
		Example: "  authctl keys list",
		RunE: b.withServices(func(c *call) error {
			keys, err := c.Operations.ListKeys(c.ctx, c.by)
			if err != nil {
				return err
			}
			return list(c, keys, "KID STATE CREATED SIGNS-FROM PUBLISHED-UNTIL", func(key token.KeyInfo) []string {
				return []string{key.ID, string(key.State), formatTime(&key.CreatedAt), formatTime(&key.SignsFrom), formatTime(key.PublishedUntil)}
			})
		}),
	}, b.rotateKeyCommand(), &cobra.Command{
		Use: "reseal", Short: "Encrypt with AUTH_SECRET_KEY what a previous secret encrypted", Args: cobra.NoArgs,
		Long:    "Run it once every instance has the new AUTH_SECRET_KEY. AUTH_SECRET_KEY_PREVIOUS can then be dropped.",
		Example: "  authctl keys reseal",
		RunE: b.withServices(func(c *call) error {
			done, err := c.Operations.Reseal(c.ctx, c.by)
			if err != nil {
				return err
			}
			return list(c, done, "WHAT RESEALED", func(kind operations.Resealed) []string { return []string{kind.Name, strconv.Itoa(kind.Count)} })
		}),
	})
}

func (b Backend) rotateKeyCommand() *cobra.Command {
	var rotation token.Rotation
	var pemFile string
	command := &cobra.Command{
		Use: "rotate", Short: "Add a signing key and retire the current one", Args: cobra.NoArgs,
		Long: "The new key is published at once and signs " + token.SigningDelay.String() + " later, when every verifier knows it.\n" +
			"The old one stays published until its tokens have run out. Nobody is signed out.",
		Example: "  authctl keys rotate\n  authctl keys rotate --pem private.pem\n  authctl keys rotate --revoke",
		RunE: b.withServices(func(c *call) (err error) {
			if c.command.Flags().Changed("pem") {
				if rotation.Key, err = readKey(pemFile); err != nil {
					return err
				}
			}
			return rotateKey(c, rotation)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&pemFile, "pem", "", "use the RSA private key in this `file` instead of generating one")
	flags.BoolVar(&rotation.RevokeAll, "revoke", false, "after a leak: refuse the tokens of every earlier key at once")
	flags.StringVar(&rotation.RevokeID, "revoke-kid", "", "refuse only the tokens of the key with this `kid`")
	command.MarkFlagsMutuallyExclusive("revoke", "revoke-kid")
	return command
}

func rotateKey(c *call, rotation token.Rotation) error {
	if rotation.RevokeAll || rotation.RevokeID != "" {
		if err := c.confirm("Access tokens of a revoked key are refused at once, and their holders must refresh. Go on?"); err != nil {
			return err
		}
	}
	rotated, err := c.Operations.RotateKey(c.ctx, c.by, rotation)
	if err != nil {
		return err
	}
	lines := []string{"Added key " + rotated.Key.ID + ", which signs from " + formatTime(&rotated.Key.SignsFrom)}
	for _, kid := range rotated.Revoked {
		lines = append(lines, "Revoked key "+kid)
	}
	return c.result(struct {
		token.KeyInfo
		Revoked []string `json:"revoked"`
	}{rotated.Key, append([]string{}, rotated.Revoked...)}, lines...)
}

func readKey(path string) (*token.Key, error) {
	content, err := readSmallFile("pem", path)
	if err != nil {
		return nil, err
	}
	defer clear(content)
	key, err := token.ParseKey(content)
	if err != nil {
		return nil, fmt.Errorf("--pem: %w", err)
	}
	return key, nil
}
