package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

var (
	assignment    = regexp.MustCompile(`^(?:export\s+)?([^=\s]+)\s*=(.*)$`)
	inlineComment = regexp.MustCompile(`[\s\p{Zs}]#`)
	quotedValue   = regexp.MustCompile(`^(?:'([^']*)'|"((?:[^"\\]|\\.)*)")\s*(?:#.*)?$`)
	quoteEscapes  = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// readDotenv reads NAME=VALUE lines. Nothing is expanded: a $ is a $.
func (doc *document) readDotenv(content string) {
	for i, row := range strings.Split(content, "\n") {
		if row = strings.TrimSpace(row); row == "" || row[0] == '#' {
			continue
		}
		where := doc.at(i + 1)
		parts := assignment.FindStringSubmatch(row)
		if parts == nil {
			doc.complain(where + ": expected NAME=VALUE")
			continue
		}
		name := parts[1]
		value, err := dotenvValue(name, parts[2])
		if _, known := define(canonical(name)); known && err != nil {
			doc.problems = append(doc.problems, fmt.Errorf("%s (%s): %w", canonical(name), where, err))
			continue
		}
		doc.add(name, value, where)
	}
}

func dotenvValue(name, raw string) (string, error) {
	value := strings.TrimSpace(raw)
	if parts := quotedValue.FindStringSubmatch(value); parts != nil {
		return parts[1] + quoteEscapes.Replace(parts[2]), nil
	}
	if strings.IndexAny(value, `'"`) == 0 {
		return "", errors.New("starts with a quote, so it must end with that quote on the same line")
	}
	if curlyQuoted(value) {
		return "", errCurlyQuote
	}
	comment := inlineComment.FindStringIndex(raw)
	if comment == nil {
		return value, nil
	}
	if cutsSecret(name, raw[comment[1]-1:]) {
		return "", errHashInSecret
	}
	return raw[:comment[0]], nil
}
