package sheet

import (
	"fmt"
	"os"
)

// Scratch is a private temporary file, for what would otherwise make memory grow with an import.
type Scratch struct{ *os.File }

// NewScratch makes an empty one.
func NewScratch() (*Scratch, error) {
	file, err := os.CreateTemp("", "portero-import-")
	if err != nil {
		return nil, fmt.Errorf("make a temporary file: %w", err)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	_ = os.Remove(file.Name())
	return &Scratch{file}, nil
}

// Discard closes the file and removes it.
func (s *Scratch) Discard() {
	_ = s.Close()
	_ = os.Remove(s.Name())
}
