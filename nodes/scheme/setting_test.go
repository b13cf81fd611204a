package scheme_test

import (
	"testing"

	"github.com/vremu/vremu/nodes/scheme"
)

func TestSettingsAcceptTheirRangeAndNoMore(t *testing.T) {
	for _, test := range []struct {
		option scheme.Option
		accept map[string]bool
	}{
		{scheme.IntSetting("int", "", 2, 2, 4).Option, map[string]bool{"1": false, "2": true, "4": true, "5": false, "2.5": false}},
		{scheme.FloatSetting("float", "", 0, 0, 1).Option, map[string]bool{"-0.1": false, "0": true, "1": true, "1.1": false, "NaN": false}},
		{scheme.ChoiceSetting("choice", "", "on", "off").Option, map[string]bool{"OFF": true, "of": false}},
		{scheme.BoolSetting("bool", "", true).Option, map[string]bool{"fAlse": true, "no": false}},
	} {
		for text, want := range test.accept {
			if err := test.option.Check(text); (err == nil) != want {
				t.Errorf("%s %q: got %v", test.option.Name, text, err)
			}
		}
	}
}
