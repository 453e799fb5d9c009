package password

import (
	"crypto/sha1" //nolint:gosec // to verify what others hashed with it
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"hash"
)

var aspnetFunctions = []func() hash.Hash{sha1.New, sha256.New, sha512.New}

// parseASPNET reads ASP.NET Identity's PBKDF2, in base64. After a 0, version 2 has a salt and a digest.
// After a 1, version 3 first has three numbers: the function, the iterations and the salt's length.
func parseASPNET(encoded string) (*derivedHash, error) {
	const header, saltSize = 13, 16
	raw, err := decodeBase64(encoded)
	if err != nil || len(raw) < header+saltSize {
		return nil, errors.New("the ASP.NET hash is cut short")
	}
	if raw[0] == 0 {
		return newPBKDF2(sha1.New, 1000, raw[1:1+saltSize], raw[1+saltSize:])
	}
	number := func(i int) uint32 { return binary.BigEndian.Uint32(raw[1+4*i:]) }
	function, iterations, rest := number(0), number(1), raw[header:]
	switch digestSize := int64(len(rest)) - int64(number(2)); {
	case int64(function) >= int64(len(aspnetFunctions)) || iterations == 0:
		return nil, errors.New("the ASP.NET hash names an unknown function, or no iterations")
	case digestSize < minDigestSize || digestSize > maxDigestSize:
		return nil, errors.New("the ASP.NET hash is cut short or too long")
	}
	return newPBKDF2(aspnetFunctions[function], iterations, rest[:number(2)], rest[number(2):])
}
