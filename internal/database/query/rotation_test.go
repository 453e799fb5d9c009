package query

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// While the table is small its indexes cost the same, and PostgreSQL keeps whichever plan it chose then.
// So those of the state must be of no use to it, even when there is no other.
func TestARotationReadsNoOtherSession(t *testing.T) {
	db := dbtest.Open(t, dbtest.Postgres(t))
	db.Writer().SetMaxOpenConns(1)
	const tempt = `SET enable_seqscan = off; DROP INDEX idx_sesion_usuario_refresh_hash;
		ALTER TABLE sesion_usuario DROP CONSTRAINT sesion_usuario_pkey CASCADE`
	if _, err := db.Writer().ExecContext(t.Context(), tempt); err != nil {
		t.Fatal(err)
	}
	rotation := Rotation{Audit: &ent.LogAutenticacion{CuentaUsuarioID: new(uuid.New()), Metadata: []byte("{}")}}
	statement := fmt.Sprintf(postgresRotation, placeholders(postgresRotationRow, 2), unlessAccountHeld)
	var plan string
	err := db.Writer().QueryRowContext(t.Context(), "EXPLAIN (FORMAT JSON) "+statement, append(rotation.parameters(), rotation.parameters()...)...).Scan(&plan)
	if err != nil {
		t.Fatal(err)
	}
	if strings.Contains(plan, "idx_sesion_usuario_estado") || strings.Contains(plan, "idx_sesion_usuario_expiracion") {
		t.Errorf("it walks the live sessions:\n%s", plan)
	}
}
