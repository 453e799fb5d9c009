package mail

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/portero-auth/portero/internal/base/text"
)

// ErrNone means that the data folder holds no such mail.
var ErrNone = errors.New("no mail")

func folderIn(dataDir string) string { return filepath.Join(dataDir, "mail") }

// save writes a draft and renames it, so that a reader never sees half a message.
// Names sort by time.
func save(folder string, kind Kind, msg *gomail.Msg) error {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return fmt.Errorf("save mail: %w", err)
	}
	draft, err := os.CreateTemp(folder, ".draft-*")
	if err != nil {
		return fmt.Errorf("save mail: %w", err)
	}
	_, err = msg.WriteTo(draft)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		name := fmt.Sprintf("%s-%s-%.6s.eml", time.Now().UTC().Format("20060102T150405.000000000Z"), kind, rand.Text())
		err = os.Rename(draft.Name(), filepath.Join(folder, name))
	}
	if err != nil {
		_ = os.Remove(draft.Name())
		return fmt.Errorf("save mail: %w", err)
	}
	return nil
}

// Last reads the newest mail in the data folder or, unless to is empty, the newest for that address.
func Last(dataDir, to string) (Received, error) {
	folder, whose := folderIn(dataDir), ""
	if to != "" {
		var err error
		if to, err = text.ParseEmail(to); err != nil {
			return Received{}, err
		}
		whose = " for " + to
	}
	files, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Received{}, err
	}
	for _, file := range slices.Backward(files) {
		if filepath.Ext(file.Name()) != ".eml" {
			continue
		}
		raw, err := fs.ReadFile(os.DirFS(folder), file.Name())
		if err != nil {
			return Received{}, err
		}
		received, err := Parse(raw)
		if err != nil {
			return Received{}, fmt.Errorf("%s: %w", filepath.Join(folder, file.Name()), err)
		}
		if to == "" || strings.EqualFold(received.To, to) {
			return received, nil
		}
	}
	return Received{}, fmt.Errorf("%w%s in %s", ErrNone, whose, folder)
}
