package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// file is an entry of a package. Nothing in it comes from the building machine: no owner, no time, no umask.
type file struct {
	name    string // with slashes; a folder's ends in one
	mode    int64
	owner   int
	content []byte
}

func regular(name string, content []byte) file {
	return file{name: name, mode: 0o644, content: content}
}

func (f file) isFolder() bool { return strings.HasSuffix(f.name, "/") }

// readFiles gives each file its base name.
func readFiles(paths ...string) ([]file, error) {
	files := make([]file, len(paths))
	for i, source := range paths {
		content, err := os.ReadFile(filepath.Clean(source))
		if err != nil {
			return nil, err
		}
		files[i] = regular(filepath.Base(source), content)
	}
	return files, nil
}

// readFolder names each file by its path below the folder.
func readFolder(folder string) (files []file, err error) {
	root := os.DirFS(folder)
	err = fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(root, name)
		files = append(files, regular(name, content))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", folder, err)
	}
	return files, nil
}

func writeFiles(folder string, files []file) error {
	for _, f := range files {
		target := filepath.Join(folder, f.name)
		if err := os.MkdirAll(filepath.Dir(target), 0o750); err != nil {
			return err
		}
		if err := os.WriteFile(target, f.content, fs.FileMode(f.mode)); err != nil { //nolint:gosec // modes are constants
			return err
		}
	}
	return nil
}

func under(folder string, files []file) []file {
	moved := make([]file, len(files))
	for i, f := range files {
		f.name = folder + "/" + f.name
		moved[i] = f
	}
	return moved
}

// withFolders puts each folder before its first file, so that no unpacker has to choose its mode.
func withFolders(files []file) []file {
	var all []file
	seen := map[string]bool{".": true}
	var add func(file)
	add = func(f file) {
		name := path.Clean(f.name)
		if seen[name] {
			return
		}
		seen[name] = true
		add(file{name: path.Dir(name) + "/", mode: 0o755})
		all = append(all, f)
	}
	for _, f := range files {
		add(f)
	}
	return all
}
