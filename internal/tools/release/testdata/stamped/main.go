package main

import (
	"fmt"

	"github.com/portero-auth/portero/internal/base/version"
)

func main() { fmt.Print(version.String()) }
