package importer

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"io"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

const (
	digestSize = 16
	slotSize   = digestSize + 16 // and the place
	firstSlots = 1 << 12
)

type slot [slotSize]byte

func (s *slot) place() sheet.Place {
	number := func(at int) int { return int(binary.BigEndian.Uint64(s[at:])) } //nolint:gosec // written from an int
	return sheet.Place{Line: number(digestSize), Record: number(digestSize + 8)}
}

// seen remembers where each email and username first came. It is a hash table in a
// temporary file, so memory does not grow with the import, and it holds only digests.
type seen struct {
	file        *sheet.Scratch
	slots, used int64
}

func newSeen(slots int64) (*seen, error) {
	file, err := sheet.NewScratch()
	if err != nil {
		return nil, err
	}
	if err := file.Truncate(slots * slotSize); err != nil {
		file.Discard()
		return nil, err
	}
	return &seen{file: file, slots: slots}, nil
}

// add reports whether key came before, and if so where.
func (s *seen) add(key string, at sheet.Place) (first sheet.Place, repeats bool, err error) {
	if 2*s.used >= s.slots {
		if err := s.grow(); err != nil {
			return first, false, err
		}
	}
	next := slot(sha256.Sum256([]byte(key)))
	binary.BigEndian.PutUint64(next[digestSize:], uint64(at.Line))     //nolint:gosec // positive
	binary.BigEndian.PutUint64(next[digestSize+8:], uint64(at.Record)) //nolint:gosec // as above
	held, err := s.put(next)
	return held.place(), held != slot{}, err
}

func (s *seen) has(key string) (bool, error) {
	held, _, err := s.find(sha256.Sum256([]byte(key)))
	return held != slot{}, err
}

// put stores a slot, unless one has its digest: then it returns that one.
func (s *seen) put(next slot) (slot, error) {
	held, offset, err := s.find(next)
	if err == nil && held == (slot{}) {
		s.used++
		_, err = s.file.WriteAt(next[:], offset)
	}
	return held, err
}

// find returns the slot that has this digest, or else the empty one where it belongs. The table is never full.
func (s *seen) find(wanted slot) (held slot, offset int64, err error) {
	for i := int64(binary.BigEndian.Uint64(wanted[:]) >> 1); ; i++ { //nolint:gosec // 63 bits
		offset = i % s.slots * slotSize
		if _, err = s.file.ReadAt(held[:], offset); err != nil || held == (slot{}) || [digestSize]byte(held[:]) == [digestSize]byte(wanted[:]) {
			return held, offset, err
		}
	}
}

func (s *seen) grow() error {
	larger, err := newSeen(4 * s.slots)
	if err != nil {
		return err
	}
	smaller := *s
	*s = *larger
	defer smaller.close()
	old := bufio.NewReader(io.NewSectionReader(smaller.file, 0, smaller.slots*slotSize))
	for range smaller.slots {
		var held slot
		if _, err = io.ReadFull(old, held[:]); err == nil && held != (slot{}) {
			_, err = s.put(held)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *seen) close() { s.file.Discard() }
