package openid

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
)

// MicrosoftHost serves Entra ID's global cloud.
const MicrosoftHost = "login.microsoftonline.com"

// anyDirectory stands for the directory's id in the issuer that "common" and "organizations" publish.
const anyDirectory = "{tenantid}"

// MicrosoftIssuer is the issuer of a directory: its id, one of its domains, "organizations", "consumers" or "common".
func MicrosoftIssuer(directory string) string {
	return "https://" + MicrosoftHost + "/" + url.PathEscape(strings.ToLower(directory)) + "/v2.0"
}

// isDirectoryOf accepts the issuer that Entra ID publishes when it is asked by a name: the
// same URL, with an id or the placeholder for that name.
func isDirectoryOf(asked, published string) bool {
	const directory = 3 // https: / / host / directory / v2.0
	want, got := strings.Split(asked, "/"), strings.Split(published, "/")
	if len(want) <= directory || len(got) != len(want) || uuid.Validate(want[directory]) == nil {
		return false
	}
	if got[directory] != anyDirectory && uuid.Validate(got[directory]) != nil {
		return false
	}
	want[directory] = got[directory]
	return strings.Join(want, "/") == published
}

type keySet struct {
	Keys []struct {
		ID     string `json:"kid"`
		Issuer string `json:"issuer"`
	} `json:"keys"`
}

// checkDirectory holds a token from a many-directory issuer to Microsoft's rules: its
// issuer is that of the directory that it names, and its key may sign for that directory.
func (c Client) checkDirectory(ctx context.Context, template, keysURL, signed, issuer, directory string) error {
	fill := func(pattern string) string { return strings.ReplaceAll(pattern, anyDirectory, directory) }
	if uuid.Validate(directory) != nil || issuer != fill(template) {
		return errors.New("the ID token's issuer is not that of its directory")
	}
	parsed, _, err := jwt.NewParser().ParseUnverified(signed, &jwt.RegisteredClaims{})
	if err != nil {
		return err
	}
	keyID, _ := parsed.Header["kid"].(string)
	published, err := getJSON[keySet](ctx, c.Reach, keysURL)
	if err != nil {
		return err
	}
	for _, key := range published.Keys {
		if keyID != "" && key.ID == keyID && fill(key.Issuer) == issuer {
			return nil
		}
	}
	return errors.New("the ID token's key may not sign for its directory")
}
