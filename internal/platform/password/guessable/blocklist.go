package guessable

import (
	"bufio"
	"errors"
	"hash/maphash"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/portero-auth/portero/internal/base/text"
)

// blocklist is the operator's file, a password a line. It is read at its first use, so that a command
// which sets no password pays nothing, and kept as eight bytes a line.
type blocklist struct {
	seed   maphash.Seed
	hashes func() ([]uint64, error)
}

func openBlocklist(path string) (*blocklist, error) {
	file, err := os.Open(path) //nolint:gosec // the operator's setting
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if _, err := file.Read(make([]byte, 1)); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	list := &blocklist{seed: maphash.MakeSeed()}
	list.hashes = sync.OnceValues(func() ([]uint64, error) { return list.read(path) })
	return list, nil
}

func (b *blocklist) read(path string) (hashes []uint64, err error) {
	file, err := os.Open(path) //nolint:gosec // the operator's setting
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		if entry := strings.Trim(lines.Text(), " \t\uFEFF"); entry != "" {
			hashes = append(hashes, maphash.String(b.seed, text.Fold(entry)))
		}
	}
	slices.Sort(hashes)
	return hashes, lines.Err()
}

func (b *blocklist) has(folded ...string) (bool, error) {
	hashes, err := b.hashes()
	return slices.ContainsFunc(folded, func(each string) bool {
		_, found := slices.BinarySearch(hashes, maphash.String(b.seed, each))
		return found
	}), err
}
