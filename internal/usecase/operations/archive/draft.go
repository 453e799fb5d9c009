package archive

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
)

const draftPrefix = ".draft-"

// draft is a file that is being written.
type draft struct {
	file    *os.File
	digest  hash.Hash
	zipped  *gzip.Writer
	encoder *json.Encoder
	rows    int
}

func newDraft(dir string) (*draft, error) {
	file, err := os.CreateTemp(dir, draftPrefix)
	if err != nil {
		return nil, err
	}
	d := &draft{file: file, digest: sha256.New()}
	d.zipped = gzip.NewWriter(io.MultiWriter(file, d.digest))
	d.encoder = json.NewEncoder(d.zipped)
	d.encoder.SetEscapeHTML(false)
	return d, nil
}

func (d *draft) add(row Row) error {
	d.rows++
	return d.encoder.Encode(row)
}

// publish gives the draft its name, which starts with prefix.
func (d *draft) publish(prefix string) error {
	if err := errors.Join(d.zipped.Close(), d.file.Sync(), d.file.Close()); err != nil {
		return err
	}
	sum := checksum(d.digest)
	rows, err := readBack(d.file.Name(), sum)
	if err != nil {
		return fmt.Errorf("read the archive back: %w", err)
	}
	if rows != d.rows {
		return fmt.Errorf("read the archive back: it holds %d of %d rows", rows, d.rows)
	}
	return os.Rename(d.file.Name(), prefix+sum+extension)
}

// discard does nothing to a draft that has been published.
func (d *draft) discard() {
	_ = d.file.Close()
	_ = os.Remove(d.file.Name())
}

// checksum is the start of what sha256sum prints.
func checksum(digest hash.Hash) string { return hex.EncodeToString(digest.Sum(nil)[:8]) }
