package main

import (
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

func readFolder(folder string) ([]file, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(entries))
	for i, entry := range entries {
		paths[i] = filepath.Join(folder, entry.Name())
	}
	return readFiles(paths...)
}

// readTree keeps each file's path.
func readTree(folder string) (files []file, err error) {
	err = fs.WalkDir(os.DirFS("."), folder, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		read, err := readFiles(name)
		files = append(files, under(path.Dir(name), read)...)
		return err
	})
	return files, err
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
