// Command authd is the authentication service.
package main

import (
	"os"

	"github.com/portero-auth/portero/internal/app"
)

func main() { os.Exit(app.Authd()) }
