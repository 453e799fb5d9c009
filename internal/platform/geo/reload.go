package geo

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"time"

	"github.com/oschwald/maxminddb-golang/v2"
)

const lookEvery = 5 * time.Second

// Watch takes up each new file until ctx ends.
func (l *Locator) Watch(ctx context.Context, log *slog.Logger) {
	if l == nil {
		return
	}
	for ticks := time.Tick(lookEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		if changed, err := l.Reload(); changed && err != nil {
			log.WarnContext(ctx, "keeping the previous GeoIP database", "error", err)
		} else if changed {
			log.InfoContext(ctx, "read a new GeoIP database", "file", l.path)
		}
	}
}

// Reload reads the file if it has changed. After an error the previous places stay. It must not be called concurrently.
func (l *Locator) Reload() (changed bool, err error) {
	current, err := os.Stat(l.path)
	changed, l.seen = !sameVersion(l.seen, current), current
	if err == nil && changed {
		err = l.read()
	}
	if err != nil {
		return changed, fmt.Errorf("AUTH_GEOIP_FILE: cannot read %s as a MaxMind database: %w", l.path, err)
	}
	return changed, nil
}

// read copies the file into memory. A mapped one would kill the process when it is overwritten.
func (l *Locator) read() error {
	content, err := os.ReadFile(l.path)
	if err != nil {
		return err
	}
	if after, _ := os.Stat(l.path); !sameVersion(l.seen, after) {
		return errors.New("it is being written")
	}
	reader, err := maxminddb.OpenBytes(content)
	if err == nil {
		l.reader.Store(reader)
	}
	return err
}

// sameVersion takes nil for a missing file.
func sameVersion(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}
