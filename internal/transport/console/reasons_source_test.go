package console

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// source is the code that writes to the log. It is read by names alone, with no type checking.
type source struct {
	files []*ast.File
	// values are the declared constants and variables, by "package.name".
	values map[string]ast.Expr
}

func readSource(t *testing.T) source {
	s := source{values: map[string]ast.Expr{}}
	for _, root := range []string{"../../base/fault", "../../rule", "../../usecase"} {
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			s.files = append(s.files, file)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	s.each(func(pkg string, node ast.Node) {
		if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 {
			s.values[pkg+"."+spec.Names[0].Name] = spec.Values[0]
		}
	})
	return s
}

func (s source) each(visit func(pkg string, node ast.Node)) {
	for _, file := range s.files {
		for node := range ast.Preorder(file) {
			visit(file.Name.Name, node)
		}
	}
}

// lastName is the x of both x and a.x.
func lastName(expr ast.Expr) string {
	switch expr := expr.(type) {
	case *ast.Ident:
		return expr.Name
	case *ast.SelectorExpr:
		return expr.Sel.Name
	}
	return ""
}

// resolve follows a name to its declared value. Anything else is its own value.
func (s source) resolve(pkg string, expr ast.Expr) ast.Expr {
	if selector, ok := expr.(*ast.SelectorExpr); ok {
		pkg = lastName(selector.X)
	}
	if value, declared := s.values[pkg+"."+lastName(expr)]; declared {
		return value
	}
	return expr
}

// texts are the fixed texts that an expression may be, or begin with.
func (s source) texts(pkg string, expr ast.Expr) (found []string) {
	switch expr := s.resolve(pkg, expr).(type) {
	case *ast.BasicLit:
		if value, _ := strconv.Unquote(expr.Value); value != "" {
			return []string{value}
		}
	case *ast.BinaryExpr:
		return s.texts(pkg, expr.X)
	case *ast.CallExpr:
		for _, argument := range expr.Args {
			if lastName(expr.Fun) == "Or" {
				found = append(found, s.texts(pkg, argument)...)
			}
		}
	}
	return found
}

func isReason(name string) bool {
	return strings.EqualFold(name, "cause") || strings.EqualFold(name, "reason")
}

func namesOf(fields *ast.FieldList) (names []string) {
	if fields == nil {
		return nil
	}
	for _, field := range fields.List {
		for _, name := range field.Names {
			names = append(names, name.Name)
		}
	}
	return names
}

// signature tells apart the unexported functions that share a name.
func signature(pkg, name string, arguments int) string {
	if token.IsExported(name) {
		return name
	}
	return fmt.Sprint(pkg, ".", name, "/", arguments)
}

// reasonParameters says which argument is a reason, by the signature of each function that takes one.
func (s source) reasonParameters() map[string]int {
	positions := map[string]int{}
	note := func(pkg, name string, function *ast.FuncType) {
		if names := namesOf(function.Params); slices.ContainsFunc(names, isReason) {
			positions[signature(pkg, name, len(names))] = slices.IndexFunc(names, isReason)
		}
	}
	s.each(func(pkg string, node ast.Node) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			note(pkg, node.Name.Name, node.Type)
		case *ast.AssignStmt:
			if closure, ok := node.Rhs[0].(*ast.FuncLit); ok {
				note(pkg, lastName(node.Lhs[0]), closure.Type)
			}
		}
	})
	return positions
}

// reasons finds each fixed text that goes to a field, variable, parameter or result named cause or reason, and its package.
func (s source) reasons() map[string]string {
	found, positions := map[string]string{}, s.reasonParameters()
	s.each(func(pkg string, node ast.Node) {
		if slices.Contains([]string{"importer", "source", "usersync"}, pkg) {
			return // their reasons go in reports, in English
		}
		for _, given := range givenAsReasons(pkg, node, positions) {
			for _, reason := range s.texts(pkg, given) {
				found[reason] = pkg
			}
		}
	})
	return found
}

func givenAsReasons(pkg string, node ast.Node, positions map[string]int) (given []ast.Expr) {
	switch node := node.(type) {
	case *ast.AssignStmt:
		for i, value := range node.Rhs {
			if isReason(lastName(node.Lhs[i])) {
				given = append(given, value)
			}
		}
	case *ast.ValueSpec:
		if strings.HasPrefix(strings.ToLower(node.Names[0].Name), "reason") {
			return node.Values
		}
	case *ast.KeyValueExpr:
		if isReason(lastName(node.Key)) {
			given = append(given, node.Value)
		}
	case *ast.CallExpr:
		if at, takes := positions[signature(pkg, lastName(node.Fun), len(node.Args))]; takes && at < len(node.Args) {
			given = append(given, node.Args[at])
		}
	case *ast.FuncDecl:
		return returnedAsReasons(node.Type, node)
	case *ast.FuncLit:
		return returnedAsReasons(node.Type, node)
	}
	return given
}

func returnedAsReasons(function *ast.FuncType, whole ast.Node) (given []ast.Expr) {
	at := slices.IndexFunc(namesOf(function.Results), isReason)
	for node := range ast.Preorder(whole) {
		if returned, ok := node.(*ast.ReturnStmt); ok && at >= 0 && at < len(returned.Results) {
			given = append(given, returned.Results[at])
		}
	}
	return given
}

// refusals finds the English of each code's usual message, and of each fixed one that goes to fault.Say or session.Stale.
func (s source) refusals() map[string]string {
	found := map[string]string{}
	add := func(pkg string, message ast.Expr) {
		call, ok := s.resolve(pkg, message).(*ast.CallExpr)
		if !ok || lastName(call.Fun) != "T" {
			return
		}
		spanish, fixed := call.Args[0].(*ast.BasicLit)
		if english := s.texts(pkg, call.Args[1]); fixed && english != nil && !strings.Contains(spanish.Value, "%s") {
			found[s.texts(pkg, spanish)[0]] = english[0]
		}
	}
	s.each(func(pkg string, node ast.Node) {
		if call, ok := node.(*ast.CallExpr); ok && (lastName(call.Fun) == "Say" || lastName(call.Fun) == "Stale") {
			add(pkg, call.Args[len(call.Args)-1])
		}
	})
	for _, usual := range s.values["fault.messages"].(*ast.CompositeLit).Elts {
		add("fault", usual.(*ast.KeyValueExpr).Value)
	}
	return found
}
