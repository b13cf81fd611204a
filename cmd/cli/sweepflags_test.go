package cli

import (
	"strings"
	"testing"
	"unicode"
)

// Cutting a list loses nothing but the space around its values.
func FuzzSplitValues(f *testing.F) {
	for _, seed := range []string{"1MB, 2MB", "[1m,2m],{a: 1, b: 2}", `"a,b",'c`, "],,"} {
		f.Add(seed)
	}
	squeeze := func(text string) string { return strings.Join(strings.FieldsFunc(text, unicode.IsSpace), "") }
	f.Fuzz(func(t *testing.T, list string) {
		if values := splitValues(list); squeeze(strings.Join(values, ",")) != squeeze(list) {
			t.Errorf("got %q", values)
		}
	})
}
