// Package archive keeps months of the audit log in files of gzipped JSON Lines.
//
// A file is written under a temporary name, flushed, read back, and only then
// named after its month and its SHA-256. So a file with such a name is whole, and
// can never be replaced by one with other contents. Storing a month again adds a
// file only for the rows that none holds yet.
package archive

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/google/uuid"
)

// MonthLayout is how a month is written.
const MonthLayout = "2006-01"

const (
	namePrefix = "log_autenticacion_"
	extension  = ".jsonl.gz"
	// abandonedAfter is far longer than a live writer leaves its draft untouched.
	abandonedAfter = 24 * time.Hour
)

// Row is one line: a row of log_autenticacion under its columns' names.
type Row struct {
	ID        uuid.UUID       `json:"id"`
	At        time.Time       `json:"fecha_evento"`
	Type      string          `json:"tipo_evento"`
	Result    string          `json:"resultado"`
	Tenant    int             `json:"organizacion_id"`
	Account   *uuid.UUID      `json:"cuenta_usuario_id"`
	Email     string          `json:"email_intento"`
	Code      string          `json:"codigo_error,omitempty"`
	Cause     string          `json:"motivo_fallo,omitempty"`
	IP        string          `json:"ip_address"`
	UserAgent string          `json:"user_agent,omitempty"`
	Location  string          `json:"ubicacion,omitempty"`
	Metadata  json.RawMessage `json:"metadata,omitempty"`
}

// Compare is the order of rows in a file.
func Compare(a, b Row) int { return cmp.Or(a.At.Compare(b.At), bytes.Compare(a.ID[:], b.ID[:])) }

// Store takes the rows that produce adds, in the order of Compare. If it returns
// nil, each of them is in a file in dir that is on disk and has been read back.
func Store(dir string, month time.Time, produce func(add func(Row) error) error) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	prefix := prefixOf(month)
	earlier, err := openEarlier(dir, prefix)
	defer func() {
		for _, file := range earlier {
			file.close()
		}
	}()
	if err != nil {
		return err
	}
	draft, err := newDraft(dir)
	if err != nil {
		return err
	}
	defer draft.discard()

	err = produce(func(row Row) error {
		for _, file := range earlier {
			if held, err := file.holds(row); held || err != nil {
				return err
			}
		}
		return draft.add(row)
	})
	if err == nil && draft.rows > 0 {
		err = draft.publish(filepath.Join(dir, prefix))
	}
	if err != nil {
		return err
	}
	// With no new file too: the run that named an earlier one may have been killed before this.
	return errors.Join(syncDir(dir), syncDir(filepath.Dir(dir)))
}

func prefixOf(month time.Time) string { return namePrefix + month.Format(MonthLayout) + "_" }

// openEarlier opens a month's files once each has proved whole, and clears away dead writers' drafts.
func openEarlier(dir, prefix string) (files []*reader, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(dir, entry.Name())
		if info, err := entry.Info(); err == nil && strings.HasPrefix(name, draftPrefix) && time.Since(info.ModTime()) > abandonedAfter {
			_ = os.Remove(path) // another run may be doing the same
		}
		if !strings.HasPrefix(name, prefix) || !strings.HasSuffix(name, extension) {
			continue
		}
		if _, err := readBack(path, strings.TrimSuffix(strings.TrimPrefix(name, prefix), extension)); err != nil {
			return files, fmt.Errorf("%s is damaged, so the month stays in the database; restore the file or move it away: %w", path, err)
		}
		file, err := open(path)
		if err != nil {
			return files, err
		}
		files = append(files, file)
	}
	return files, nil
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // a folder cannot be flushed there
	}
	dir, err := os.Open(filepath.Clean(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
