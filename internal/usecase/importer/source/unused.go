package source

import (
	"regexp"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/sheet"
)

const (
	maxColumnName = 40
	// maxUnused bounds the names that are remembered: JSON may have new ones in every record.
	maxUnused = 1000
)

var (
	soundsImportant = regexp.MustCompile(`passw|pwd|pass$|contrasen|clave|hash$|salt$|credential|` +
		`^(is|es|user|account|cuenta)?(in|de|des)?activ(e|o|a|ated|ad[oa])|enabled|disabl|habilit|vigente|block|bloque|lock|banned|^ban|suspen|` +
		`delet|elimin|borrad|baja|archiv|^estado|estatus|status$|state$|verif|confirm|approved|aprobad`)
	soundsHarmless = regexp.MustCompile(`token|sentat|phone|telefono|billing|shipping|address|direccion|newsletter|marketing|^ban[ckd]|trabaja|clock`)
	// looksImportant is a hash under any name, or an object that holds a password or a state.
	looksImportant = regexp.MustCompile(`^(\$[\w-]{1,14}\$\S{20}|pbkdf2_|argon2\$|scrypt\$|\{bcrypt\}|AQAAAA\S{50})|` +
		`(?i)"(is_?)?(password\w*|hash|active|enabled|disabled|blocked|banned|deleted\w*)"\s*:`)
)

// Unused lists the columns met so far that were not read.
type Unused struct {
	Ignored []string
	// Cut says that there were more than Ignored holds.
	Cut bool
	// Suspect are those that seem to hold a password or a state.
	Suspect []string

	met map[string]*unusedColumn
}

type unusedColumn struct{ harmless, soundsImportant, reported bool }

// leave notes a field that is not read.
func (r *Reader) leave(field sheet.Field) {
	name := text.Clean(field.Name, maxColumnName)
	if name == "" {
		return
	}
	column := r.met[name]
	if column == nil {
		column = &unusedColumn{
			harmless:        slices.Contains(strings.Fields(r.system.unused), field.Key),
			soundsImportant: soundsImportant.MatchString(field.Key) && !soundsHarmless.MatchString(field.Key),
		}
		if len(r.Ignored) == maxUnused {
			r.Cut = true
		} else {
			r.Ignored, r.met[name] = append(r.Ignored, name), column
		}
	}
	if column.harmless || column.reported || isNull(field.Value) || len(r.Suspect) == maxUnused {
		return
	}
	if column.soundsImportant || mayLookImportant(field.Value) && looksImportant.MatchString(field.Value) {
		if column.reported = true; !slices.Contains(r.Suspect, name) {
			r.Suspect = append(r.Suspect, name)
		}
	}
}

// mayLookImportant spares most cells the expression, which is slow.
func mayLookImportant(value string) bool {
	return strings.ContainsAny(value, "${") || strings.HasPrefix(value, "AQ")
}
