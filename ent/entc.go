//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
)

func main() {
	err := entc.Generate("../schema", &gen.Config{
		Target:   ".",
		Package:  "github.com/portero-auth/portero/ent",
		Features: []gen.Feature{gen.FeatureModifier, gen.FeatureUpsert},
	})
	if err != nil {
		log.Fatal(err)
	}
}
