package textfile

import (
	"bytes"
	"regexp"
)

// jsonStart matches a line that opens an object, or a list of objects. A title such as "[Drive 3]" does not.
var jsonStart = regexp.MustCompile(`(?m)^[ \t]*(\{|\[[ \t]*([{\]]|$))`)

// JSON reports whether text from [Read] holds JSON. If so it returns a copy in which comment lines and any title
// above the JSON are empty, so that lines keep their numbers. Otherwise it returns text.
func JSON(text []byte) (_ []byte, found bool) {
	const searched = 4096
	at := jsonStart.FindIndex(text[:min(len(text), searched)])
	if at == nil {
		return text, false
	}
	bare := append(make([]byte, 0, len(text)), bytes.Repeat([]byte("\n"), bytes.Count(text[:at[0]], []byte("\n")))...)
	for line := range bytes.Lines(text[at[0]:]) {
		// No string spans lines, so these start no value.
		if rest := bytes.TrimLeft(line, " \t"); len(rest) > 0 && (rest[0] == '#' || rest[0] == '`' || bytes.HasPrefix(rest, []byte("//"))) {
			line = line[len(bytes.TrimSuffix(line, []byte("\n"))):]
		}
		bare = append(bare, line...)
	}
	return bare, true
}
