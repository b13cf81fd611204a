package compat

import (
	"fmt"
	"go/constant"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A module's API is described as the Go source of one package, with declarations and no bodies. Source stays readable
// across Go versions, which export data does not. It is one package because apidiff looks into a type only within its
// own package, and so would miss a change to an internal type that a public function returns.
//
// scenario.Load of the folder emu/scenario is Emu_scenario_Load. A type that users can reach but not name starts in
// lower case.
type describer struct {
	module   string
	packages map[string]*types.Package // those that a declaration has mentioned, by path
	imports  map[string]string         // the local name of each package of another module, by path
	declared map[string]string         // the text of each declaration, by name
}

func describeAPI(module string, packages []*types.Package) string {
	d := describer{module, map[string]*types.Package{}, map[string]string{}, map[string]string{}}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); isPublic(object) {
				d.declare(object)
			}
		}
	}
	var source strings.Builder
	source.WriteString("package api\n\n")
	for _, path := range slices.Sorted(maps.Keys(d.imports)) {
		fmt.Fprintf(&source, "import %s %q\n", d.imports[path], path)
	}
	source.WriteString("\n")
	for _, name := range slices.Sorted(maps.Keys(d.declared)) {
		source.WriteString(d.declared[name] + "\n")
	}
	return source.String()
}

func isPublic(object types.Object) bool {
	pkg := object.Pkg()
	return object.Exported() && pkg.Name() != "main" && !strings.Contains(pkg.Path()+"/", "/internal/")
}

var notInAName = regexp.MustCompile(`\W`)

// declare adds an object and all that it mentions, and returns its name in the description.
func (d describer) declare(object types.Object) string {
	name := notInAName.ReplaceAllString(strings.TrimPrefix(object.Pkg().Path(), d.module+"/"), "_") + "_" + object.Name()
	if isPublic(object) {
		name = strings.ToUpper(name[:1]) + name[1:]
	}
	if _, done := d.declared[name]; !done {
		d.declared[name] = "" // a type may mention itself
		d.declared[name] = d.declaration(name, object)
	}
	return name
}

func (d describer) declaration(name string, object types.Object) string {
	switch object := object.(type) {
	case *types.Const:
		return d.constant(name, object)
	case *types.Func:
		return "func " + name + strings.TrimPrefix(d.spell(object.Type()), "func")
	case *types.Var:
		return "var " + name + " " + d.spell(object.Type())
	}
	if alias, ok := object.Type().(*types.Alias); ok {
		parameters, _ := d.typeParameters(alias.TypeParams())
		return "type " + name + parameters + " = " + d.spell(alias.Rhs())
	}
	return d.definedType(name, object.Type().(*types.Named))
}

func (d describer) constant(name string, c *types.Const) string {
	value := c.Val().ExactString()
	basic, _ := c.Type().(*types.Basic)
	if c.Val().Kind() == constant.Float {
		value = constant.Num(c.Val()).ExactString() + ".0 / " + constant.Denom(c.Val()).ExactString()
	}
	if basic != nil && basic.Info()&types.IsUntyped != 0 {
		return "const " + name + " = " + value
	}
	return "const " + name + " " + d.spell(c.Type()) + " = " + value
}

func (d describer) definedType(name string, defined *types.Named) string {
	parameters, arguments := d.typeParameters(defined.TypeParams())
	head := "type " + name + parameters + " "
	var text string
	switch underlying := defined.Underlying().(type) {
	case *types.Interface:
		return head + d.interfaceType(underlying)
	case *types.Struct:
		fields := d.fields(underlying)
		if promoted := d.promotedFields(defined); promoted != "" {
			text = "type promoted_" + name + parameters + " struct {\n" + promoted + "}\n"
			fields += "\tpromoted_" + name + arguments + "\n"
		}
		text += head + "struct {\n" + fields + "}"
	default:
		text = head + d.spell(underlying)
	}
	onValue := types.NewMethodSet(defined)
	for selection := range types.NewMethodSet(types.NewPointer(defined)).Methods() {
		method := selection.Obj()
		if !method.Exported() {
			continue
		}
		receiver := name + arguments
		if onValue.Lookup(nil, method.Name()) == nil {
			receiver = "*" + receiver
		}
		text += "\nfunc (" + receiver + ") " + method.Name() + strings.TrimPrefix(d.spell(method.Type()), "func")
	}
	return text
}

// typeParameters returns a list such as [K comparable, V any], and its use, [K, V].
func (d describer) typeParameters(list *types.TypeParamList) (parameters, arguments string) {
	if list.Len() == 0 {
		return "", ""
	}
	var declared, used []string
	for parameter := range list.TypeParams() {
		declared = append(declared, parameter.Obj().Name()+" "+d.spell(parameter.Constraint()))
		used = append(used, parameter.Obj().Name())
	}
	return "[" + strings.Join(declared, ", ") + "]", "[" + strings.Join(used, ", ") + "]"
}

func (d describer) interfaceType(i *types.Interface) string {
	if !i.IsMethodSet() {
		return d.spell(i)
	}
	var methods string
	for method := range i.Methods() {
		signature := "()" // of an unexported method, it only matters that users cannot write it
		if method.Exported() {
			signature = strings.TrimPrefix(d.spell(method.Type()), "func")
		}
		methods += "\t" + method.Name() + signature + "\n"
	}
	return "interface {\n" + methods + "}"
}

// fields lists an embedded field as a named one, as its type's name is another here. Of the unexported fields, it only
// matters whether they can be compared.
func (d describer) fields(s *types.Struct) (text string) {
	canCompare := true
	for field := range s.Fields() {
		if field.Exported() {
			text += "\t" + field.Name() + " " + d.spell(field.Type()) + "\n"
		} else {
			canCompare = canCompare && types.Comparable(field.Type())
		}
	}
	if !canCompare {
		text += "\t_ func()\n"
	}
	return text
}

// promotedFields lists the exported fields that a struct has through those that it embeds.
func (d describer) promotedFields(outer *types.Named) (text string) {
	seen := map[*types.Var]bool{}
	var visit func(types.Type)
	visit = func(t types.Type) {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		s, ok := t.Underlying().(*types.Struct)
		if !ok {
			return
		}
		for field := range s.Fields() {
			if seen[field] {
				continue
			}
			seen[field] = true
			selected, path, _ := types.LookupFieldOrMethod(outer, true, nil, field.Name())
			if field.Exported() && selected == field && len(path) > 1 {
				text += "\t" + field.Name() + " " + d.spell(field.Type()) + "\n"
			}
			if field.Embedded() {
				visit(field.Type())
			}
		}
	}
	visit(outer)
	return text
}

var (
	mention = regexp.MustCompile(`«(.*?)»\.(\w+)`)
	// compilersName is what the compiler may call a result that has no name.
	compilersName = regexp.MustCompile(`#\w+ `)
)

// spell writes a type with the description's names, and declares or imports those.
func (d describer) spell(t types.Type) string {
	text := types.TypeString(t, func(pkg *types.Package) string {
		d.packages[pkg.Path()] = pkg
		return "«" + pkg.Path() + "»"
	})
	return mention.ReplaceAllStringFunc(compilersName.ReplaceAllString(text, ""), func(mentioned string) string {
		parts := mention.FindStringSubmatch(mentioned)
		path, name := parts[1], parts[2]
		if strings.HasPrefix(path, d.module+"/") {
			return d.declare(d.packages[path].Scope().Lookup(name))
		}
		d.imports[path] = notInAName.ReplaceAllString(path, "_")
		return d.imports[path] + "." + name
	})
}
