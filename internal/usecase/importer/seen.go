package importer

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	digestSize = 16
	slotSize   = digestSize + 8 // and the line
)

// seen remembers on which line each email and username first came. It is a hash table in a
// temporary file, so memory does not grow with the import, and it holds only digests.
type seen struct {
	file  *os.File
	slots uint64
}

func newSeen(keys int) (*seen, error) {
	file, err := os.CreateTemp("", "portero-import-")
	if err != nil {
		return nil, fmt.Errorf("make a temporary file: %w", err)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	_ = os.Remove(file.Name())
	return &seen{file: file, slots: 2*uint64(keys) + 1}, nil //nolint:gosec // a count
}

// firstLine returns the line on which key first came, which is this one if it is new.
func (s *seen) firstLine(key string, line int) (int, error) {
	digest := sha256.Sum256([]byte(key))
	start := binary.BigEndian.Uint64(digest[digestSize:]) % s.slots
	for probe := range s.slots {
		var slot [slotSize]byte
		offset := int64((start + probe) % s.slots * slotSize) //nolint:gosec // far below the limit
		// What was never written reads as zeros, or as the end of the file.
		if _, err := s.file.ReadAt(slot[:], offset); err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		first := binary.BigEndian.Uint64(slot[digestSize:])
		if first == 0 {
			_, err := s.file.WriteAt(binary.BigEndian.AppendUint64(digest[:digestSize], uint64(line)), offset) //nolint:gosec // lines are positive
			return line, err
		}
		if [digestSize]byte(slot[:]) == [digestSize]byte(digest[:]) {
			return int(first), nil //nolint:gosec // written above
		}
	}
	return 0, errors.New("the file changed while it was being read")
}

func (s *seen) close() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}
