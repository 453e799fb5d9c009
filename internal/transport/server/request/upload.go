package request

// UploadPath is the one route that takes a file, a tenant's logo. MaxUpload stands for MaxBody there.
// It is well over a logo's limit, so that most that are too large get the form back, and the reason.
const (
	UploadPath = "/admin/tenants/:id/brand"
	MaxUpload  = 1 << 20
)
