package upgrade

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

// guardNames lists what the packages for other services export, with types and without parameters' names.
func guardNames(t *testing.T, source string) (names []string) {
	for _, folder := range []string{"guard", "guard/ginguard"} {
		paths, err := filepath.Glob(filepath.Join(source, folder, "*.go"))
		apptest.Must(t, err)
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			apptest.Must(t, err)
			for _, name := range exported(file) {
				names = append(names, folder+" "+name)
			}
		}
	}
	return names
}

func exported(file *ast.File) (names []string) {
	ast.FileExports(file)
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if receiver := typesOf(node.Recv); receiver == "" || token.IsExported(strings.TrimPrefix(receiver, "*")) {
				names = append(names, "func ("+receiver+") "+node.Name.Name+"("+typesOf(node.Type.Params)+") "+typesOf(node.Type.Results))
			}
		case *ast.ValueSpec:
			for _, name := range node.Names {
				names = append(names, "value "+name.Name+" "+spell(node.Type))
			}
		case *ast.TypeSpec:
			fields, isStruct := node.Type.(*ast.StructType)
			if !isStruct {
				names = append(names, "type "+node.Name.Name+" "+spell(node.Type))
				break
			}
			names = append(names, "type "+node.Name.Name+" struct")
			for _, field := range fields.Fields.List {
				for _, name := range field.Names {
					names = append(names, "field "+node.Name.Name+"."+name.Name+" "+spell(field.Type))
				}
			}
		default:
			return true
		}
		return false
	})
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	return names
}

func spell(expression ast.Expr) string {
	if expression == nil {
		return ""
	}
	return types.ExprString(expression)
}

func typesOf(list *ast.FieldList) string {
	if list == nil {
		return ""
	}
	var each []string
	for _, field := range list.List {
		for range max(1, len(field.Names)) {
			each = append(each, spell(field.Type))
		}
	}
	return strings.Join(each, ", ")
}
