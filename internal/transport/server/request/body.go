package request

const (
	// MaxBody is the largest request body, in bytes.
	MaxBody = 64 << 10
	// MaxUpload stands for it where a tenant's logo may come. It is well over a logo's limit,
	// in base64 too, so that most that are too large are told the reason.
	MaxUpload = 1 << 20
)

// UploadPath is the console's form for a logo.
const UploadPath = "/admin/tenants/:id/brand"

// BodyLimit is the largest body of a route, such as "/things/:id".
func BodyLimit(route string) int64 {
	switch route {
	case UploadPath, "/api/v1/superadmin/clientes", "/api/v1/superadmin/clientes/:cliente_id":
		return MaxUpload
	}
	return MaxBody
}
