package config

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// keyFile holds the secret that development generates, in the data folder.
const keyFile = "secret.key"

// EnsureDataDir creates the data folder and, when AUTH_SECRET_KEY is not set,
// fills Secret.Key from it. Production on PostgreSQL needs neither, so it can
// run on a read-only disk. A folder that exists keeps its mode.
func (c *Config) EnsureDataDir() (err error) {
	if c.Production && c.Database.URL != "" {
		return nil
	}
	if err := os.MkdirAll(c.DataDir, 0o700); err != nil {
		return fmt.Errorf("AUTH_DATA_DIR: %w", err)
	}
	if c.Database.File != "" {
		if err := os.MkdirAll(filepath.Dir(c.Database.File), 0o700); err != nil {
			return fmt.Errorf("AUTH_DATABASE_URL: %w", err)
		}
	}
	if c.Secret.Key != "" || c.Production {
		return nil
	}
	if _, err := os.Stat(c.KeyFile()); errors.Is(err, fs.ErrNotExist) {
		if err := createKey(c.KeyFile()); err != nil && !errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("AUTH_SECRET_KEY is not set, and %s cannot be created: %w", c.KeyFile(), err)
		}
	}
	c.Secret.Key, err = c.GeneratedKey()
	return err
}

// KeyFile is where development keeps the secret that it generates.
func (c *Config) KeyFile() string { return filepath.Join(c.DataDir, keyFile) }

// GeneratedKey reads KeyFile.
func (c *Config) GeneratedKey() (string, error) {
	key, err := readSecretFile(c.KeyFile())
	if err == nil {
		key, err = longKey(key)
	}
	if err != nil {
		return "", fmt.Errorf("AUTH_SECRET_KEY is not set, and %s %w", c.KeyFile(), err)
	}
	return key, nil
}

// createKey links a finished draft into place. Unlike a rename, a link fails when
// the name is taken, so processes that start at once all end up with the first one's key.
func createKey(path string) error {
	draft := path + "." + rand.Text()
	defer func() { _ = os.Remove(draft) }()
	if err := writeNewKey(draft); err != nil {
		return err
	}
	if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// Some shared and removable disks have no links.
	return writeNewKey(path)
}

func writeNewKey(path string) error {
	file, err := os.OpenFile(filepath.Clean(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(rand.Text() + rand.Text() + "\n")
	return errors.Join(err, file.Sync(), file.Close())
}
