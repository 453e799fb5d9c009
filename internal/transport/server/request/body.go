package request

const (
	// MaxBody is the largest request body, in bytes.
	MaxBody = 64 << 10
	// maxUpload stands for it at UploadPath. It is well over a logo's limit, so that most that are too large are told the reason.
	maxUpload = 1 << 20
)

// UploadPath is the console's form for a logo.
const UploadPath = "/admin/tenants/:id/brand"

// BodyLimit is the largest body of a route, such as "/things/:id".
func BodyLimit(route string) int64 {
	if route == UploadPath {
		return maxUpload
	}
	return MaxBody
}
