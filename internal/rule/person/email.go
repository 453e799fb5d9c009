package person

import (
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/text"
)

// WithEmail matches the account that a normalised address names: the one that has it, or else one that has
// another of its text.EmailSpellings. That is not proof of the same mailbox, so mail goes to the account's own.
func WithEmail(email string) predicate.CuentaUsuario {
	spellings := text.EmailSpellings(email)
	if len(spellings) == 1 {
		return cuentausuario.Email(email)
	}
	return func(s *entsql.Selector) {
		s.Where(entsql.P(func(b *entsql.Builder) {
			b.WriteString(s.C(cuentausuario.FieldEmail)).WriteString(" = (SELECT email FROM cuenta_usuario WHERE email IN (").Arg(email)
			for _, spelling := range spellings {
				b.Comma().Arg(spelling)
			}
			b.WriteString(") ORDER BY email = ").Arg(email).WriteString(" DESC, email LIMIT 1)")
		}))
	}
}

// Reserved finds the live links that would undo a change from one of these addresses. Nobody else may take such an address.
func Reserved(db *ent.Client, now time.Time, emails ...string) *ent.TokenRecuperacionQuery {
	return db.TokenRecuperacion.Query().Where(
		tokenrecuperacion.EmailIn(emails...), tokenrecuperacion.TipoTokenEQ(tokenrecuperacion.TipoTokenREVERSION_EMAIL),
		tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE), tokenrecuperacion.FechaExpiracionGT(now))
}
