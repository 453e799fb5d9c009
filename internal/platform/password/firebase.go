package password

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Firebase's digest is the project's signer key, encrypted in counter mode with a key that scrypt
// derives. Digest XOR signer key is thus the bare key stream, and checking its start checks the
// password. The kept form, $firebase$ln=14,r=8,p=1$salt$stream, so needs no secret of the project.
const firebaseStream = 32

// Firebase holds a project's hash parameters. Its texts are base64.
type Firebase struct{ SignerKey, SaltSeparator, Rounds, MemoryCost string }

// Hash joins an exported digest and salt into one hash for CheckImported.
func (f Firebase) Hash(digestText, saltText string) (string, error) {
	var parts [4][]byte
	for i, text := range []string{f.SignerKey, f.SaltSeparator, digestText, saltText} {
		var err error
		// The REST API and the Admin SDKs use the alphabet for URLs.
		if parts[i], err = decodeBase64(urlAlphabet.Replace(text)); err != nil {
			return "", errors.New([]string{"Firebase's signer key", "Firebase's salt separator", "the hash", "the salt"}[i] + " is not base64")
		}
	}
	signer, separator, digest, salt := parts[0], parts[1], parts[2], parts[3]
	switch {
	case len(salt) == 0:
		return "", errors.New("the salt is missing")
	case len(digest) != len(signer) || len(digest) < firebaseStream:
		return "", fmt.Errorf("the hash has %d bytes and Firebase's signer key %d; they must be alike, and at least %d", len(digest), len(signer), firebaseStream)
	}
	subtle.XORBytes(digest, digest, signer)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$firebase$ln=%s,r=%s,p=1$%s$%s", f.MemoryCost, f.Rounds, encode(append(salt, separator...)), encode(digest[:firebaseStream])), nil
}

var urlAlphabet = strings.NewReplacer("-", "+", "_", "/")

func parseFirebase(hash string) (*derivedHash, error) {
	derived, err := parseScrypt(hash)
	if err != nil {
		return nil, err
	}
	if len(derived.digest) != firebaseStream {
		return nil, errors.New("the Firebase hash is cut short or too long")
	}
	deriveKey := derived.derive
	// At Firebase the signer key made a stolen table useless. Here AUTH_SECRET_KEY does.
	derived.weak = true
	derived.derive = func(password []byte) []byte {
		key := deriveKey(password)
		defer clear(key)
		block, err := aes.NewCipher(key)
		if err != nil {
			return nil
		}
		stream := make([]byte, firebaseStream)
		cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(stream, stream) //nolint:gosec // Firebase's own counter
		return stream
	}
	return derived, nil
}

// supabaseFirebase begins the form in which Supabase keeps the hashes of people who came from Firebase.
const supabaseFirebase = "$fbscrypt$"

var supabaseFirebaseForm = regexp.MustCompile(`^\$fbscrypt\$v=1,n=(\d+),r=(\d+),p=1(?:,ss=([^,]*))?,sk=([^$]+)\$([^$]+)\$([^$]+)$`)

func fromSupabaseFirebase(hash string) (string, error) {
	parts := supabaseFirebaseForm.FindStringSubmatch(hash)
	if parts == nil {
		return "", errors.New("the fbscrypt hash is malformed; in CSV its commas need quotes")
	}
	return Firebase{MemoryCost: parts[1], Rounds: parts[2], SaltSeparator: parts[3], SignerKey: parts[4]}.Hash(parts[6], parts[5])
}
