package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"
)

// These types are the parts of the OCI image format that an image of one layer needs.

const (
	indexType    = "application/vnd.oci.image.index.v1+json"
	manifestType = "application/vnd.oci.image.manifest.v1+json"
	configType   = "application/vnd.oci.image.config.v1+json"
	layerType    = "application/vnd.oci.image.layer.v1.tar+gzip"
)

type descriptor struct {
	MediaType   string            `json:"mediaType"`
	Digest      string            `json:"digest"`
	Size        int               `json:"size"`
	Annotations map[string]string `json:"annotations,omitempty"`
}

// manifest is an image's, or with Manifests the index of images.
type manifest struct {
	SchemaVersion int          `json:"schemaVersion"`
	MediaType     string       `json:"mediaType"`
	Config        descriptor   `json:"config,omitzero"`
	Layers        []descriptor `json:"layers,omitempty"`
	Manifests     []descriptor `json:"manifests,omitempty"`
}

type imageConfig struct {
	Created      time.Time `json:"created"`
	OS           string    `json:"os"`
	Architecture string    `json:"architecture"`
	Config       runConfig `json:"config"`
	RootFS       rootFS    `json:"rootfs"`
}

type rootFS struct {
	Type    string   `json:"type"`
	DiffIDs []string `json:"diff_ids"`
}

type runConfig struct {
	User, WorkingDir      string
	Env, Cmd              []string
	Volumes, ExposedPorts map[string]struct{}
	Labels                map[string]string
	Healthcheck           healthcheck // Docker's extension
}

type healthcheck struct {
	Test                           []string
	Interval, Timeout, StartPeriod time.Duration
}

// dockerManifest is what `docker load` reads instead of the index, unless it stores images in containerd.
type dockerManifest struct {
	Config           string
	RepoTags, Layers []string
}

func (r release) ociArchive(p platform, name string, files []file, run runConfig) ([]byte, error) {
	plain, err := r.tar(files)
	if err != nil {
		return nil, err
	}
	layout := []file{regular("oci-layout", []byte(`{"imageLayoutVersion":"1.0.0"}`))}
	store := func(mediaType string, content []byte) descriptor {
		stored := descriptor{MediaType: mediaType, Digest: digest(content), Size: len(content)}
		layout = append(layout, regular(stored.path(), content))
		return stored
	}

	packed, layerErr := compress(plain)
	layer := store(layerType, packed)
	configJSON, configErr := json.Marshal(imageConfig{r.date, p.os, p.arch, run, rootFS{"layers", []string{digest(plain)}}})
	config := store(configType, configJSON)
	imageJSON, imageErr := json.Marshal(manifest{SchemaVersion: 2, MediaType: manifestType, Config: config, Layers: []descriptor{layer}})
	image := store(manifestType, imageJSON)
	image.Annotations = map[string]string{"org.opencontainers.image.ref.name": name, "io.containerd.image.name": name}

	index, indexErr := json.Marshal(manifest{SchemaVersion: 2, MediaType: indexType, Manifests: []descriptor{image}})
	docker, dockerErr := json.Marshal([]dockerManifest{{config.path(), []string{name}, []string{layer.path()}}})
	if err := errors.Join(layerErr, configErr, imageErr, indexErr, dockerErr); err != nil {
		return nil, err
	}
	return r.tar(append(layout, regular("index.json", index), regular("manifest.json", docker)))
}

func digest(content []byte) string { return fmt.Sprintf("sha256:%x", sha256.Sum256(content)) }

func (d descriptor) path() string { return "blobs/" + strings.Replace(d.Digest, ":", "/", 1) }
