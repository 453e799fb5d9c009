package archive

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"hash"
	"io"
	"os"
	"path/filepath"
)

// reader goes through a file once, holding one row at a time.
type reader struct {
	file    *os.File
	digest  hash.Hash
	decoder *json.Decoder
	comment string

	row   Row
	rows  int
	ended bool
}

func open(path string) (*reader, error) {
	file, err := os.Open(filepath.Clean(path))
	if err != nil {
		return nil, err
	}
	digest := sha256.New()
	unzipped, err := gzip.NewReader(io.TeeReader(file, digest))
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &reader{file: file, digest: digest, decoder: json.NewDecoder(unzipped), comment: unzipped.Comment}, nil
}

func (r *reader) close() { _ = r.file.Close() }

func (r *reader) advance() error {
	var next Row
	err := r.decoder.Decode(&next)
	if r.ended = errors.Is(err, io.EOF); r.ended {
		return nil
	}
	r.row = next
	r.rows++
	return err
}

// holds reports whether the file has a row. It must be asked in the order of Compare.
func (r *reader) holds(row Row) (bool, error) {
	for !r.ended && (r.rows == 0 || Compare(r.row, row) < 0) {
		if err := r.advance(); err != nil {
			return false, err
		}
	}
	return r.rows > 0 && Compare(r.row, row) == 0, nil
}

// readBack decodes a whole file, compares its checksum and counts its rows.
func readBack(path, sum string) (int, error) {
	file, err := open(path)
	if err != nil {
		return 0, err
	}
	defer file.close()
	for !file.ended {
		if err := file.advance(); err != nil {
			return 0, err
		}
	}
	return file.rows, file.verify(sum)
}

// verify follows the last row.
func (r *reader) verify(sum string) error {
	if checksum(r.digest) != sum {
		return errors.New("its checksum is not the one that was written")
	}
	return nil
}
