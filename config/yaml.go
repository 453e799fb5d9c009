package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// readYAML reads a mapping from names to values, keeping each value's text as it was typed.
func (doc *document) readYAML(content string) error {
	decoder := yaml.NewDecoder(strings.NewReader(content))
	for {
		var root yaml.Node
		err := decoder.Decode(&root)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return explainYAML(err, content)
		}
		for _, top := range root.Content {
			if top.Kind != yaml.MappingNode && top.Tag != "!!null" {
				return fmt.Errorf("line %d: expected NAME: VALUE", top.Line)
			}
			for pair := range slices.Chunk(top.Content, 2) {
				doc.addYAML(pair[0], pair[1])
			}
		}
	}
}

// yamlSlips are the usual causes of syntax errors, which the parser reports in its own terms.
var yamlSlips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^ *\t\s*[^\s#]`), "is indented with a tab; use spaces"},
	{regexp.MustCompile(`^[\s-]*(?:[\w-]+:)?\x{a0}`), "has a no-break space; type a plain one"},
	{regexp.MustCompile("^```"), "is a Markdown fence; remove it"},
	{regexp.MustCompile(`^(?:export\s+)?\w+=`), "is NAME=VALUE; YAML needs NAME: VALUE"},
	{regexp.MustCompile("^[\\s-]*[\\w-]+: +[@%`]"), "has a value that must be in single quotes"},
}

func explainYAML(err error, content string) error {
	if strings.Contains(err.Error(), "unknown anchor") {
		// The parser's message would quote what follows the *, perhaps a secret.
		return errors.New("a value that starts with * must be in single quotes")
	}
	for i, row := range strings.Split(content, "\n") {
		for _, slip := range yamlSlips {
			if slip.pattern.MatchString(row) {
				return fmt.Errorf("line %d %s (%w)", i+1, slip.advice, err)
			}
		}
	}
	return err
}

func (doc *document) addYAML(key, node *yaml.Node) {
	name, where := canonical(key.Value), doc.at(key.Line)
	if name == "WEBHOOKS" {
		doc.addYAMLWebhooks(node)
		return
	}
	d, known := define(name)
	value, err := yamlValue(node, d.list)
	if node.Style == 0 && cutsSecret(name, cmp.Or(node.LineComment, key.LineComment)) {
		err = errHashInSecret
	}
	if known && err != nil {
		doc.problems = append(doc.problems, fmt.Errorf("%s (%s): %w", name, where, err))
		return
	}
	doc.add(key.Value, value, where)
}

// yamlValue spells a scalar, or a list of them, as the environment would.
func yamlValue(node *yaml.Node, list bool) (string, error) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	switch {
	case node.Style&yaml.TaggedStyle != 0 && node.Tag != "!!str", node.Anchor != "" && node.Tag == "!!null":
		return "", errors.New("starts with ! or &, so it must be in single quotes")
	case node.Tag == "!!null":
		return "", nil
	case node.Style == 0 && curlyQuoted(node.Value):
		return "", errCurlyQuote
	case node.Kind == yaml.ScalarNode:
		return strings.TrimSpace(node.Value), nil
	case node.Kind != yaml.SequenceNode || !list:
		return "", errors.New("must be a plain value; put it in single quotes if it starts with [ or {")
	}
	items := make([]string, len(node.Content))
	for i, child := range node.Content {
		item, err := yamlValue(child, false)
		if err == nil && strings.Contains(item, ",") {
			err = errors.New("may not hold a comma")
		}
		if err != nil {
			return "", fmt.Errorf("item %d %w", i+1, err)
		}
		items[i] = item
	}
	return strings.Join(items, ","), nil
}

func (doc *document) addYAMLWebhooks(list *yaml.Node) {
	if list.Kind != yaml.SequenceNode && list.Tag != "!!null" {
		doc.complain("webhooks (" + doc.at(list.Line) + "): must be a list")
		return
	}
	for _, item := range list.Content {
		hook := listedWebhook{where: doc.at(item.Line)}
		if item.Kind != yaml.MappingNode {
			doc.complain("webhooks (" + hook.where + "): each item must have a url and a secret")
			continue
		}
		fields := map[string]*string{
			"URL": &hook.url, "EVENTS": &hook.events, "SECRET": &hook.secret.value, "SECRET_FILE": &hook.secret.file,
			"PREVIOUS_SECRET": &hook.previous.value, "PREVIOUS_SECRET_FILE": &hook.previous.file,
		}
		for pair := range slices.Chunk(item.Content, 2) {
			name, where := canonical(pair[0].Value), doc.at(pair[0].Line)
			field, expected := fields[name]
			if !expected {
				doc.complain(fmt.Sprintf("webhooks (%s): %.16q is not url, secret[_file], previous_secret[_file] or events, or is repeated", where, pair[0].Value))
				continue
			}
			delete(fields, name)
			var err error
			if *field, err = yamlValue(pair[1], name == "EVENTS"); err != nil {
				doc.problems = append(doc.problems, fmt.Errorf("webhooks (%s): %s %w", where, pair[0].Value, err))
			}
		}
		doc.webhooks = append(doc.webhooks, hook)
	}
}
