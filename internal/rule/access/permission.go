// Package access decides what staff may do. Roles are read from the database at
// every request, so a revoked or expired grant stops working at once.
package access

// Permission names something that a role allows. A role may also list names that
// only other services understand.
type Permission string

// The permissions that Portero itself checks.
const (
	ReadAccounts       Permission = "VER_CUENTAS"
	UnlockAccounts     Permission = "DESBLOQUEAR_CUENTA"
	EndSessions        Permission = "REVOCAR_SESIONES"
	BlockAccounts      Permission = "BLOQUEAR_CUENTA"
	DeactivateAccounts Permission = "DESACTIVAR_CUENTA"
	CreateEmployees    Permission = "CREAR_EMPLEADO"
	EditAccounts       Permission = "EDITAR_CUENTA"
	EraseAccounts      Permission = "BORRAR_CUENTA"
	ReadAudit          Permission = "VER_AUDITORIA"
	ManageRoles        Permission = "GESTIONAR_ROLES"
	ManageSSO          Permission = "GESTIONAR_SSO"
)

// Superadmin is what an act needs when no role below level 5 can allow it.
const Superadmin Permission = "NIVEL 5"

// Permissions lists those that Portero itself checks.
func Permissions() []Permission {
	return []Permission{
		ReadAccounts, UnlockAccounts, EndSessions, BlockAccounts, DeactivateAccounts, CreateEmployees,
		EditAccounts, EraseAccounts, ReadAudit, ManageRoles, ManageSSO,
	}
}

// The levels that mean something to Portero.
const (
	AdminLevel = 4
	// SuperLevel reaches every tenant and has every permission.
	SuperLevel = 5
)
