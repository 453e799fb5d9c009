package checkup

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	entmigrate "github.com/portero-auth/portero/ent/migrate"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

func history(ctx context.Context, db *database.DB) (finding.Finding, error) {
	table, stray, err := migrate.HistoryTable(ctx, db, db.Reader())
	if err != nil {
		return finding.Finding{}, err
	}
	if !stray {
		return fine("the history of migrations is beside the tables")
	}
	var own string
	err = ask(ctx, db, "SELECT quote_ident(current_schema())").Scan(&own)
	return finding.Finding{
		Level: finding.Advice, Summary: "the history of migrations is in " + table + ", where atlas.hcl does not look",
		Remedy: "move it beside the tables", SQL: []string{"ALTER TABLE " + table + " SET SCHEMA " + own},
	}, err
}

const searchIndexState = `SELECT quote_ident(current_schema()),
	coalesce((SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm'), quote_ident(current_schema())),
	coalesce((SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass('idx_informe_busqueda')), false)`

func searchIndex(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var own, extension string
	var valid bool
	if err := ask(ctx, db, searchIndexState).Scan(&own, &extension, &valid); err != nil {
		return finding.Finding{}, fmt.Errorf("look for the search index: %w", err)
	}
	if valid {
		return fine("searching accounts uses pg_trgm")
	}
	return finding.Finding{
		Level: finding.Advice, Summary: "searching accounts reads every account, for want of an index that needs pg_trgm",
		Remedy: "as the database's administrator, run",
		SQL: []string{
			"CREATE EXTENSION IF NOT EXISTS pg_trgm SCHEMA " + extension,
			"DROP INDEX IF EXISTS " + own + ".idx_informe_busqueda", // one whose build was interrupted
			"CREATE INDEX CONCURRENTLY idx_informe_busqueda ON " + own + ".cuenta_usuario USING gin (busqueda " + extension +
				".gin_trgm_ops) WITH (gin_pending_list_limit = 256)",
		},
	}, nil
}

// exposedTables finds Portero's tables ($1 names Ent's) that are open, with no row security, to
// everyone or to the roles under which PostgREST, and so Supabase's API, serves the web.
const exposedTables = `
SELECT quote_ident(current_schema()), coalesce(string_agg(DISTINCT r.name, ', '), ''), count(DISTINCT c.oid),
	coalesce(string_agg(DISTINCT format('%I.%I', n.nspname, c.relname), ', '), ''),
	coalesce(string_agg(DISTINCT c.relowner::regrole::text, ', '), '')
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace,
	(SELECT rolname::text FROM pg_roles WHERE rolname IN ('anon', 'anonymous', 'authenticated', 'web_anon') UNION SELECT 'public') r (name)
WHERE n.nspname = current_schema() AND c.relkind IN ('r', 'p', 'v') AND NOT c.relrowsecurity
	AND (c.relname = ANY (string_to_array($1, ' ')) OR c.relkind = 'v' AND c.relname IN ('usuario', 'auth_audit_log', 'refresh_tokens')
		OR c.relname ~ '^(log_autenticacion_|river_|resumen_(estado|evento|direccion|cuenta|corte)$|atlas_schema_revisions$)')
	AND has_schema_privilege(r.name, n.oid, 'USAGE')
	AND (has_any_column_privilege(r.name, c.oid, 'SELECT, INSERT, UPDATE') OR has_table_privilege(r.name, c.oid, 'DELETE'))`

func exposure(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var names []string
	for _, table := range entmigrate.Tables {
		names = append(names, table.Name)
	}
	var own, roles, tables, owners string
	var count int
	err := db.Reader().QueryRowContext(ctx, exposedTables, pgx.QueryExecModeExec, strings.Join(names, " ")).Scan(&own, &roles, &count, &tables, &owners)
	if err != nil {
		return finding.Finding{}, fmt.Errorf("read who may use the tables: %w", err)
	}
	if count == 0 {
		return fine("no table is open to a host's web API")
	}
	return finding.Finding{
		Level:   finding.Broken,
		Summary: fmt.Sprintf("%d of Portero's tables are open to %s, so a host's web API, such as Supabase's, can publish them", count, roles),
		Remedy:  "give Portero a schema of its own, or run",
		SQL: []string{
			"REVOKE ALL ON " + tables + " FROM " + roles,
			// Each month of the log is a new table.
			"ALTER DEFAULT PRIVILEGES FOR ROLE " + owners + " IN SCHEMA " + own + " REVOKE ALL ON TABLES FROM " + roles,
		},
	}, nil
}
