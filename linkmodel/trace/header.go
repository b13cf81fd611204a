package trace

// What the header of a table of times and rates says.

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

// layout is where a table has its time and its rate, and their units.
type layout struct {
	time, rate int
	step       time.Duration
	scale      unit.Rate
	// doubt is another unit that a title or a comment has, where the header gives none.
	doubt string
}

var (
	timeName = regexp.MustCompile(`(?i)time|elapsed|^(t|s|ms|sec|seconds)($|[^a-z/])`)
	rateName = regexp.MustCompile(`(?i)rate|throughput|bandwidth|capacity|[kmg]?bps|(bit|byte)s?/?s|b/s`)
)

// layoutOf takes seconds and then Mbit/s, unless the header says otherwise.
func layoutOf(table *textfile.Table) (layout, error) {
	l := layout{time: 0, rate: 1, step: time.Second, scale: unit.MbitPerSecond}
	switch timeColumn, rateColumn := onlyMatch(table.Header, timeName), onlyMatch(table.Header, rateName); {
	case table.Width > 2:
		l.time, l.rate = timeColumn, rateColumn
	case table.Commented && (timeColumn < 0 || rateColumn < 0):
		table.Header = nil // any two words
	case timeColumn == 1:
		l.time, l.rate = 1, 0
	}
	stepDoubt, err := settle(table, l.time, timeUnits, unit.ParseDuration, &l.step)
	if err != nil {
		return l, err
	}
	l.doubt, err = settle(table, l.rate, rateUnits, parseRateUnit, &l.scale)
	l.doubt = cmp.Or(l.doubt, stepDoubt)
	return l, err
}

// onlyMatch returns the index of the one name that matches, or -1.
func onlyMatch(names []string, pattern *regexp.Regexp) int {
	index := slices.IndexFunc(names, pattern.MatchString)
	if slices.ContainsFunc(names[index+1:], pattern.MatchString) {
		return -1
	}
	return index
}

// settle sets a column's unit to the one that its header names. If there is none, it returns any other that stands
// above the rows.
func settle[Q comparable](table *textfile.Table, column int, find func(string) []string, parse func(string) (Q, error),
	into *Q,
) (doubt string, _ error) {
	var name string
	if table.Header != nil {
		name = strings.TrimSpace(table.Header[column] + " " + table.Units[column])
	}
	symbols := find(name)
	for i, symbol := range symbols {
		one, err := parse("1" + symbol)
		switch {
		case err != nil:
			return "", &textfile.Error{
				File: table.Name, Cause: fmt.Sprintf("the unit of the column %.40q could be bits or bytes, or is no rate", name),
				Fix: "write it as in Mbit/s or MB/s",
			}
		case i > 0 && one != *into:
			return "", &textfile.Error{File: table.Name, Cause: fmt.Sprintf("the column %.40q names two units", name), Fix: "keep one"}
		}
		*into = one
	}
	if len(symbols) == 0 {
		const searched = 4096
		for _, symbol := range find(table.Preamble[max(0, len(table.Preamble)-searched):]) {
			// Other columns of a wide table have units of their own.
			if one, err := parse("1" + symbol); err == nil && one != *into && table.Width == 2 {
				return symbol, nil
			}
		}
	}
	return "", nil
}

var (
	// joined finds where a unit follows a name with nothing between, as in rateKbps or timems.
	joined    = regexp.MustCompile(`(?i)(timestamp|time|elapsed|rate|throughput|bandwidth|capacity)|((?-i:[a-z]{2}))((?-i:[KMG]i?[bB]|Ms|Milli|Micro))`)
	perSecond = regexp.MustCompile(`(?i)(b|bits?|bytes?)[ _]*(?:/ *|per[ _]*|_)s(?:ec|econd)?([^a-z]|$)`)
	// amount is a quantity, such as the "5 min" of a title, and no column's unit.
	amount   = regexp.MustCompile(`(^|[^\pL\d])\d+ ?\pL[\pL/]*`)
	words    = regexp.MustCompile(`[\pL/]+`)
	rateUnit = regexp.MustCompile(`(?i)^([kmg]i?|kilo|mega|giga)?(b|bits?|bytes?)(ps|/s|sec)?$`)
	prefixes = strings.NewReplacer("kilo", "k", "Kilo", "k", "KILO", "k", "mega", "M", "Mega", "M", "MEGA", "M", "giga", "G", "Giga", "G", "GIGA", "G")
)

func wordsOf(text string) []string {
	text = amount.ReplaceAllString(perSecond.ReplaceAllString(text, "$1/s$2"), " ")
	return words.FindAllString(joined.ReplaceAllString(text, "$1$2 $3"), -1)
}

// rateUnits returns the words of a text that are units of rate or of data.
func rateUnits(text string) (symbols []string) {
	for _, word := range wordsOf(text) {
		word = strings.TrimPrefix(word, "/")
		// The "bit" of "bit rate" and the "B" of "link B" are no units.
		if rateUnit.MatchString(word) && !strings.EqualFold(word, "bit") && len(word) > 1 {
			symbols = append(symbols, word)
		}
	}
	return symbols
}

func parseRateUnit(text string) (unit.Rate, error) {
	if data, found := strings.CutSuffix(text, "sec"); found {
		text = data + "/s"
	}
	return unit.ParseRate(prefixes.Replace(text))
}

// timeUnits returns the words of a text that are units of time.
func timeUnits(text string) (symbols []string) {
	for _, word := range wordsOf(text) {
		if word == "US" && !timeName.MatchString(text) {
			continue // the country, in a title
		}
		// A slash may stand before a unit, as in "t/ms". A day is a date's part, and no trace's step.
		for part := range strings.SplitSeq(word, "/") {
			if one, err := unit.ParseDuration("1" + part); err == nil && one <= time.Hour && !rateUnit.MatchString(word) {
				symbols = append(symbols, part)
			}
		}
	}
	return symbols
}
