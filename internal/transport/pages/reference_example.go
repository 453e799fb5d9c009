package pages

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

const bearerRequired = "Bearer token"

func credentialOf(operation *huma.Operation) string {
	switch {
	case len(operation.Security) == 0:
		return ""
	case len(operation.Security[0]) == 0:
		return "Bearer optional"
	}
	return bearerRequired
}

func exampleOf(media *huma.MediaType) string {
	example, _ := media.Example.(json.RawMessage)
	var indented bytes.Buffer
	if json.Indent(&indented, example, "", "  ") != nil {
		return ""
	}
	return indented.String()
}

// curl writes a request for a shell, with a variable for the token and for each part of the path.
func curl(server string, of operation) string {
	address := server + of.Path
	for _, parameter := range of.Parameters {
		address = strings.ReplaceAll(address, "{"+parameter.Name+"}", "$"+strings.ToUpper(parameter.Name))
	}
	lines := []string{"curl -X " + of.Method + ` "` + address + `"`}
	if of.Credential == bearerRequired {
		lines = append(lines, `-H "Authorization: Bearer $TOKEN"`)
	}
	if of.Body != nil {
		lines = append(lines, "-H 'Content-Type: application/json'", "-d '"+strings.ReplaceAll(of.Body.Example, "\n", "\n  ")+"'")
	}
	return strings.Join(lines, " \\\n  ")
}
