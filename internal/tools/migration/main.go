// Command migration writes the next pair of migration files. Run it through `make migration`.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/migrate"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/tools/migration/planner"
)

const folders planner.Folders = "schema/migrations"

func main() {
	log.SetFlags(0)
	name := flag.String("name", "", "what the migration does, such as add_mfa")
	blank := flag.Bool("blank", false, "write empty files to fill in by hand")
	hash := flag.Bool("hash", false, "only rewrite atlas.sum")
	flag.Parse()
	if err := run(context.Background(), *name, *blank, *hash); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, name string, blank, hash bool) error {
	switch {
	case hash:
		return folders.Hash()
	case !regexp.MustCompile(`^[a-z][a-z0-9_]*$`).MatchString(name):
		return errors.New("give a name of lower-case letters, digits and _, as in: make migration NAME=add_mfa")
	case blank:
		const hint = "-- Write the SQL here, then run `make migration-hash`.\n"
		return add(planner.Change{Name: name, Postgres: hint, SQLite: hint})
	}
	if err := addRiver(); err != nil {
		return err
	}
	change, err := plan(ctx, name)
	if err != nil {
		return err
	}
	if change.Postgres == "" && change.SQLite == "" {
		fmt.Println("The migrations already match the Ent schemas. For a hand-written one, add BLANK=1.")
		return nil
	}
	return add(change)
}

func add(change planner.Change) error {
	paths, err := folders.Add(change, time.Now())
	for _, path := range paths {
		fmt.Println("wrote", path)
	}
	return err
}

// addRiver exports the migrations that an upgrade of River brought.
func addRiver() error {
	changes, err := planner.River()
	if err != nil {
		return err
	}
	for _, change := range changes {
		exported, err := folders.Has(change.Name)
		if err == nil && !exported {
			err = add(change)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func plan(ctx context.Context, name string) (change planner.Change, err error) {
	change.Name = name
	dir, err := os.MkdirTemp("", "portero-plan-")
	if err != nil {
		return change, err
	}
	defer os.RemoveAll(dir)
	change.SQLite, err = planOn(ctx,
		config.Database{File: filepath.Join(dir, "replayed.db")}, config.Database{File: filepath.Join(dir, "scratch.db")})
	if err != nil {
		return change, fmt.Errorf("plan for SQLite: %w", err)
	}

	cluster, err := pgcluster.New(ctx, pgcluster.Options{})
	if err != nil {
		return change, err
	}
	defer cluster.Close()
	// A new cluster has these two empty databases.
	change.Postgres, err = planOn(ctx,
		config.Database{URL: cluster.URL("postgres"), MaxConns: 4}, config.Database{URL: cluster.URL("template1"), MaxConns: 4})
	if err != nil {
		return change, fmt.Errorf("plan for PostgreSQL: %w", err)
	}
	return change, nil
}

func planOn(ctx context.Context, first, second config.Database) (string, error) {
	replayed, err := database.Open(first)
	if err != nil {
		return "", err
	}
	defer replayed.Close()
	scratch, err := database.Open(second)
	if err != nil {
		return "", err
	}
	defer scratch.Close()
	return planner.Plan(ctx, os.DirFS(string(folders)), migrate.Tables, replayed, scratch)
}
