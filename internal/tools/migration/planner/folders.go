package planner

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"ariga.io/atlas/sql/migrate"
)

const versionLayout = "20060102150405"

// Change is one migration in both dialects.
type Change struct {
	Name             string
	Postgres, SQLite string
}

// Folders is the path of schema/migrations.
type Folders string

// Has reports whether a migration of that name exists.
func (f Folders) Has(name string) (bool, error) {
	found, err := filepath.Glob(filepath.Join(string(f), "postgres", strings.Repeat("?", len(versionLayout))+"_"+name+".sql"))
	return len(found) > 0, err
}

// Add writes change as a pair of files that sort after all others, and returns their paths.
func (f Folders) Add(change Change, now time.Time) ([]string, error) {
	version, err := f.nextVersion(now)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, file := range []struct{ folder, script string }{{"postgres", change.Postgres}, {"sqlite", change.SQLite}} {
		if file.script == "" {
			file.script = "-- Nothing changes in this dialect.\n"
		}
		path := filepath.Join(string(f), file.folder, version+"_"+change.Name+".sql")
		if err := os.WriteFile(path, []byte(file.script), 0o644); err != nil { //nolint:gosec // source code
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, f.Hash()
}

func (f Folders) nextVersion(now time.Time) (string, error) {
	files, err := filepath.Glob(filepath.Join(string(f), "*", "*.sql"))
	if err != nil {
		return "", err
	}
	next := now.UTC().Truncate(time.Second)
	for _, file := range files {
		version, _, _ := strings.Cut(filepath.Base(file), "_")
		taken, err := time.Parse(versionLayout, version)
		if err != nil {
			return "", err
		}
		if !next.After(taken) {
			next = taken.Add(time.Second)
		}
	}
	return next.Format(versionLayout), nil
}

// Hash rewrites both atlas.sum files.
func (f Folders) Hash() error {
	for _, folder := range []string{"postgres", "sqlite"} {
		dir, err := migrate.NewLocalDir(filepath.Join(string(f), folder))
		if err != nil {
			return err
		}
		sum, err := dir.Checksum()
		if err != nil {
			return err
		}
		if err := migrate.WriteSumFile(dir, sum); err != nil {
			return err
		}
	}
	return nil
}
