package bcryptlanes

import (
	"context"
	"fmt"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

// SelfTest checks this package against x/crypto, on this processor and as this
// compiler built it: every lane of every count must accept a right password and
// refuse a wrong one. It takes some tens of milliseconds.
func SelfTest() error {
	passwords := [Lanes]string{"a", "Contraseña-1", "\xff\x80\xa3 high bits", strings.Repeat("72 bytes!", 8)}
	var hashes [Lanes]Hash
	for i, password := range passwords {
		encoded, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
		if err != nil {
			return err
		}
		if hashes[i], err = Parse(string(encoded)); err != nil {
			return err
		}
	}
	for count := 1; count <= Lanes; count++ {
		// Neighbours expect opposite answers, and the second pass swaps them.
		for pass := range 2 {
			g := new(group)
			for lane := range count {
				password := []byte(passwords[lane])
				if lane%2 == pass {
					password[len(password)-1] ^= 1
				}
				g.join(newComparison(context.Background(), hashes[lane], password, 0))
			}
			comparisons := g.comparisons
			for g.n > 0 {
				g.advance(nil)
			}
			for lane, c := range comparisons[:count] {
				if want := lane%2 != pass; c.match != want {
					return fmt.Errorf("lane %d of %d answered %t where x/crypto answers %t", lane+1, count, c.match, want)
				}
			}
		}
	}
	return nil
}
