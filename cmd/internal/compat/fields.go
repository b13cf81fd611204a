package compat

import (
	"cmp"
	"encoding"
	"reflect"
	"strings"
)

// JSONFields lists the path and JSON type of each field that encoding/json writes for a T, under a name for the output.
func JSONFields[T any](output string) []string {
	return jsonFields(output+": ", reflect.TypeFor[T](), "")
}

func jsonFields(path string, t reflect.Type, remark string) []string {
	line := func(kind string) []string { return []string{path + " is " + kind + remark} }
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return jsonFields(path, t.Elem(), " or null"+remark)
	case kind == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return line("text")
	case kind == reflect.Slice || kind == reflect.Array:
		return append(line("a list"), jsonFields(path+"[]", t.Elem(), "")...)
	case kind == reflect.Map:
		return append(line("an object"), jsonFields(path+".*", t.Elem(), "")...)
	case kind == reflect.Struct:
		return append(line("an object"), members(path, t)...)
	case reflect.Zero(t).CanInt() || reflect.Zero(t).CanUint():
		return line("an integer")
	case reflect.Zero(t).CanFloat():
		return line("a number")
	default:
		return line("a " + kind.String())
	}
}

func members(path string, t reflect.Type) (lines []string) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		var remark string
		if strings.Contains(options, "omit") {
			remark = " or absent"
		}
		switch {
		case field.Anonymous && name == "":
			lines = append(lines, members(path, field.Type)...)
		case field.IsExported() && name != "-":
			lines = append(lines, jsonFields(path+"."+cmp.Or(name, field.Name), field.Type, remark)...)
		}
	}
	return lines
}
