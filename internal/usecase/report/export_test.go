package report

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
)

// UsersIn is Users for a superadmin, in a snapshot whose work the caller can then ask about.
func UsersIn(ctx context.Context, tx *database.Tx, tenantID int, filter UserFilter) (UserPage, error) {
	return superView(tx).userPage(ctx, tenantID, filter)
}

// AuthLogsIn is the same for AuthLogs.
func AuthLogsIn(ctx context.Context, tx *database.Tx, filter LogFilter) (AuthLogPage, error) {
	return superView(tx).authLogPage(ctx, filter)
}

func superView(tx *database.Tx) view {
	return view{Tx: tx, authority: access.Authority{Level: access.SuperLevel}, now: time.Now()}
}
