package pages

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"

	"github.com/gin-gonic/gin"
)

//go:embed assets templates
var files embed.FS

// The system's own table of types is not to be relied on: some call a script text/plain.
var assetTypes = map[string]string{
	".css": "text/css; charset=utf-8",
	".js":  "text/javascript; charset=utf-8",
	".svg": "image/svg+xml",
}

// forever is the Cache-Control of a file whose address has its hash.
const forever = "public, max-age=31536000, immutable"

// AddAssets serves the stylesheets, scripts and drawings in a file system's assets folder.
// A template gets one's address with {{.Asset "name.css"}}.
func (s *Site) AddAssets(from fs.FS) error {
	entries, err := fs.ReadDir(from, "assets")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		content, err := fs.ReadFile(from, "assets/"+name)
		if err != nil {
			return err
		}
		contentType, known := assetTypes[path.Ext(name)]
		if !known {
			return fmt.Errorf("asset %s is of no known type", name)
		}
		version := fmt.Sprintf("%.6x", sha256.Sum256(content))
		s.assets[name] = "/assets/" + name + "?v=" + version
		s.engine.GET("/assets/"+name, func(c *gin.Context) {
			// During an upgrade an old replica may be asked for the new version, which it must not pin.
			if c.Query("v") == version {
				c.Header("Cache-Control", forever)
			}
			c.Data(http.StatusOK, contentType, content)
		})
	}
	return nil
}
