package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// withoutOrigins is the gzip comment of a file that ForgetOrigins wrote, which spares reading it again each day.
const withoutOrigins = "no addresses"

// ForgetOrigins replaces the files of the months that ended by a time with ones that say of no row
// where it came from, and counts the rows that did. An old file goes only once its copy has been read back.
func ForgetOrigins(ctx context.Context, dir string, before time.Time) (count int, err error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	for _, entry := range entries {
		name, isArchive := strings.CutPrefix(entry.Name(), namePrefix)
		named, rest, _ := strings.Cut(name, "_")
		sum, isZipped := strings.CutSuffix(rest, extension)
		month, unnamed := time.Parse(MonthLayout, named)
		if !isArchive || !isZipped || unnamed != nil || month.AddDate(0, 1, 0).After(before) {
			continue
		}
		// One damaged file must not keep the addresses of the rest.
		blanked, failure := rewrite(ctx, dir, prefixOf(month), sum)
		if count += blanked; failure != nil && !errors.Is(failure, fs.ErrNotExist) { // or another run was first
			err = errors.Join(err, fmt.Errorf("forget the addresses in %s: %w", entry.Name(), failure))
		}
	}
	return count, err
}

func rewrite(ctx context.Context, dir, prefix, sum string) (blanked int, err error) {
	path := filepath.Join(dir, prefix+sum+extension)
	file, err := open(path)
	if err != nil {
		return 0, err
	}
	defer file.close()
	if file.comment == withoutOrigins {
		return 0, nil
	}
	draft, err := newDraft(dir)
	if err != nil {
		return 0, err
	}
	defer draft.discard()
	draft.zipped.Comment = withoutOrigins
	for err = file.advance(); err == nil && !file.ended; err = cmp.Or(err, ctx.Err(), file.advance()) {
		row := file.row
		if row.IP != "" {
			blanked++
		}
		row.IP, row.UserAgent, row.Location = "", "", ""
		err = draft.add(row)
	}
	if err = cmp.Or(err, file.verify(sum)); err != nil {
		return 0, err
	}
	if err := cmp.Or(draft.publish(filepath.Join(dir, prefix)), syncDir(dir)); err != nil {
		return 0, err
	}
	file.close() // Windows removes no open file
	return blanked, os.Remove(path)
}
