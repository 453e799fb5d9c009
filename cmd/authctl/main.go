// Command authctl administers the service, straight on its database.
package main

import (
	"os"

	"github.com/portero-auth/portero/internal/app"
)

func main() { os.Exit(app.Authctl()) }
