package password

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"
	"testing/synctest"
)

type vector struct{ maker, plain, hash string }

func vectors(tb testing.TB) (all []vector) {
	tb.Helper()
	file, err := os.ReadFile("testdata/imported.tsv")
	if err != nil {
		tb.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(file)), "\n")[1:] {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		all = append(all, vector{fields[0], fields[1], fields[2]})
	}
	return all
}

func TestImportedHashesVerify(t *testing.T) {
	bothWays(t, 5, func(t *testing.T, h *Hasher) {
		for _, v := range vectors(t) {
			if strings.Contains(v.maker, "slow") && !h.Interleaved() {
				continue
			}
			stored, err := CheckImported(" " + v.hash + "\r\n")
			if err != nil {
				t.Errorf("%s: %v", v.maker, err)
				continue
			}
			if strings.HasPrefix(stored, "$2") {
				expect(t, h, v.hash, v.plain, true) // as another program may have stored it
			}
			stored = h.Vault.Seal(stored)
			expect(t, h, stored, v.plain, true)
			wrongs := []string{"", v.plain + "x", v.plain + "\x00", v.plain[:len(v.plain)-1], stored}
			if strings.Contains(v.maker, "slow") {
				wrongs = wrongs[:1]
			}
			for _, wrong := range wrongs {
				expect(t, h, stored, wrong, false)
			}
			if !h.NeedsUpgrade(stored) {
				t.Errorf("%s needs no upgrade", v.maker)
			}
		}
	})
}

func TestLabelledBcryptIsStoredPlain(t *testing.T) {
	plain := decoyOfCost(12)
	for _, label := range []string{"", "{bcrypt}", "bcrypt$"} {
		if stored, err := CheckImported(label + plain); stored != plain || err != nil {
			t.Errorf("%q: %q, %v", label, stored, err)
		}
	}
}

const saltAndDigest = "$c2FsdHNhbHQ$ZGlnZXN0ZGlnZXN0ZGlnZXN0ZGlnZXN0ZGlnZXN0"

func TestCheckImportedNamesTheCause(t *testing.T) {
	for hash, cause := range map[string]string{
		"":                                      "known format",
		None:                                    "known format",
		"Contrasena-1":                          "known format",
		"5f4dcc3b5aa765d61d8327deb882cf99":      "bare MD5",
		"$6" + saltAndDigest:                    "SHA-512-crypt",
		"{whirlpool}0123456789":                 "labelled {whirlpool}",
		"{noop}":                                "labelled {noop}",
		"{argon2}":                              "labelled Argon2",
		"{pbkdf2}0123456789abcdef":              "80 hexadecimal digits",
		"{scrypt}$190801" + saltAndDigest:       "logarithm",
		"{ldap}{SSHA}AAAA":                      "cut short",
		"$scrypt$ln=19,r=8,p=1" + saltAndDigest: "memory is over",
		"$scrypt$ln=16,r=8,p=9" + saltAndDigest: "times its parallelism",
		"$scrypt$r=8,p=1" + saltAndDigest:       "needs N, r and p",
		"scrypt$1000$salt$8$1$" + strings.Repeat("A", 43):                 "power of two",
		"$P$H" + strings.Repeat("a", 30):                                  "2^18",
		"$P$B" + strings.Repeat("a", 29):                                  "34 characters",
		"$wp" + decoyOfCost(17):                                           "limit of 16",
		"AQAAAAL/////AAAAE" + strings.Repeat("A", 65) + "==":              "over the limit",
		"AQAAAAIAAAAB/////" + strings.Repeat("A", 65) + "==":              "cut short",
		strings.Repeat("a", 64) + ":salt:3_32_200_268435456":              "over the limit",
		strings.Repeat("a", 64) + ":salt:3_32_2_999999999":                "memory in bytes",
		strings.Repeat("a", 64) + ":salt:7":                               "unknown version",
		strings.Repeat("a", 64) + ":salt:1:0":                             "not as long",
		strings.Repeat("a", 64) + ":salt" + strings.Repeat(":1", 9):       "at most 8",
		"md5$" + strings.Repeat("s", 120) + "$" + strings.Repeat("a", 32): "stored encrypted",
		"$sealed$phpass$AAAAAAAAAAAA":                                     "another Portero",
		"$fbscrypt$v=1,n=14,r=8,p=1,sk=AAAA" + saltAndDigest:              "signer key 3",
		strings.Repeat("a", 256):                                          "255",
		decoyOfCost(12)[:59]:                                              "53 characters",
		decoyOfCost(3):                                                    "between 4",
		decoyOfCost(17):                                                   "limit of 16",
		"bcrypt_sha256$" + decoyOfCost(31):                                "limit of 16",
		"$argon2id$v=19$m=65536":                                          "need quotes",

		"$argon2d$v=19$m=64,t=1,p=1" + saltAndDigest:             "Argon2id and Argon2i",
		"$argon2i$m=64,t=1,p=1" + saltAndDigest:                  "v=19",
		"$argon2id$v=19$m=4194304,t=1,p=1" + saltAndDigest:       "memory",
		"$argon2id$v=19$m=262144,t=9,p=1" + saltAndDigest:        "times its passes",
		"$argon2id$v=19$m=64,t=0,p=1" + saltAndDigest:            "passes",
		"$argon2id$v=19$m=4096,t=1,p=256" + saltAndDigest:        "parallelism",
		"$argon2id$v=19$m=64,t=1" + saltAndDigest:                "needs m, t and p",
		"$argon2id$v=19$m=64,t=1,p=1,keyid=a" + saltAndDigest:    "unknown or repeated",
		"$argon2id$v=19$m=64,m=64,t=1,p=1" + saltAndDigest:       "unknown or repeated",
		"$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHQ$":               "between 16 and 128",
		"$pbkdf2-md5$1000" + saltAndDigest:                       "SHA-256",
		"$pbkdf2-sha256$l=32" + saltAndDigest:                    "iterations",
		"pbkdf2_sha256$-1" + saltAndDigest:                       "iterations",
		"pbkdf2_sha256$99999999999" + saltAndDigest:              "iterations",
		"pbkdf2_sha1$3000000" + saltAndDigest:                    "blocks of output",
		"pbkdf2_sha256$1000$salt$AAAA":                           "between 16 and 128",
		"pbkdf2_sha256$1000$salt$***":                            "base64",
		"pbkdf2_sha256$1000$$" + strings.Repeat("A", 43):         "salt",
		"pbkdf2_sha256$1000$sa\x00lt$" + strings.Repeat("A", 43): "ASCII",
	} {
		stored, err := CheckImported(hash)
		if stored != "" || err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("CheckImported(%q) = %q, %v; want %q", hash, stored, err, cause)
		} else if len(hash) > 8 && strings.Contains(err.Error(), hash[len(hash)-8:]) {
			t.Errorf("%q repeats the hash", err)
		}
	}
}

func TestCommonDefaultsAreAccepted(t *testing.T) {
	for _, settings := range []string{
		"argon2$argon2id$v=19$m=102400,t=2,p=8", "$argon2id$v=19$m=65536,t=4,p=1", "$argon2id$v=19$m=262144,t=3,p=1",
		"pbkdf2_sha256$1500000", "$pbkdf2-sha1$i=1300000", "$pbkdf2-sha512$210000",
	} {
		if _, err := CheckImported(settings + saltAndDigest); err != nil {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestArgon2WaitsForMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := hasher(t, settings(4, true))
		derivations := 0
		hash := &derivedHash{digest: []byte{1}, memoryKiB: argon2MaxMemory, derive: func([]byte) []byte {
			derivations++
			return []byte{1}
		}}
		if !h.memory.TryAcquire(1) {
			t.Fatal("no memory at rest")
		}
		ctx, cancel := context.WithCancel(t.Context())
		go func() { synctest.Wait(); cancel() }()
		if _, err := h.compareDerived(ctx, hash, ""); !errors.Is(err, context.Canceled) || derivations != 0 {
			t.Errorf("beside another hash: %d derivations, %v", derivations, err)
		}
		h.memory.Release(1)
		if match, err := h.compareDerived(t.Context(), hash, ""); !match || err != nil || !h.memory.TryAcquire(argon2Budget) {
			t.Errorf("alone: %t, %v, or it kept its memory", match, err)
		}
	})
}

func FuzzCheckImported(f *testing.F) {
	sealer := vault(f, "first")
	for _, v := range vectors(f) {
		f.Add(v.hash)
	}
	f.Fuzz(func(t *testing.T, hash string) {
		stored, err := CheckImported(hash)
		if err != nil {
			return
		}
		if again, err := CheckImported(stored); again != stored || err != nil {
			t.Errorf("%q became %q, %v", stored, again, err)
		}
		sealed := sealer.Seal(stored)
		if opened, err := sealer.Open(sealed); opened != stored || err != nil || len(sealed) > maxStoredLength {
			t.Errorf("%q was sealed as %q, and opened as %q, %v", stored, sealed, opened, err)
		}
	})
}
