package document

import "testing"

// withoutNullText forgets how nothing was spelt.
func withoutNullText(v *Value) *Value {
	if v.Kind == Null {
		v.Text = ""
	}
	for _, child := range v.Children {
		withoutNullText(child)
	}
	return v
}

// A sweep hands its overrides on as one line each, which must say what the file said.
func FuzzOneLine(f *testing.F) {
	for _, seed := range []string{"a: &a {b: 'null', c: }\nd: {<<: *a, B: [1, ~]}", "- |\n  two\n  lines\n- '1, 2'\n-", `"#"`, "'<<': 1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := Parse([]byte(text))
		if err != nil {
			return
		}
		line := value.OneLine()
		if again, err := Parse([]byte(line)); err != nil || !withoutNullText(again).Equal(withoutNullText(value)) {
			t.Errorf("%q does not read back: %v", line, err)
		}
	})
}
