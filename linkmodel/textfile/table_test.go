package textfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// numbersOf returns the header, then each row's numbers.
func numbersOf(text string) (string, error) {
	table, err := ParseTable("f", []byte(text))
	if err != nil {
		return "", err
	}
	got := strings.Join(table.Header, "|")
	for row, err := range table.Rows() {
		if err != nil {
			return "", err
		}
		values := make([]float64, table.Width)
		for column := range values {
			if values[column], err = row.Number(column); err != nil {
				return "", err
			}
		}
		got += fmt.Sprint(values)
	}
	return got, nil
}

const twoRows = "[0 1.5][1 -2.25]"

var goodTables = map[string]string{
	"0,1.5\n1,-2.25":                                twoRows,
	"0, 1.5\n1, −2.25\n":                            twoRows,
	"  0   1.5 \n\n1\t-2.25 # last\n":               twoRows,
	"0 1,5\n1 -2,25":                                twoRows,
	"0\t1,5\n1\t-2,25":                              twoRows,
	"Drive of 3 May\n0 1.5\n1 -2.25":                twoRows,
	"# a, b; c\nt;v\n0;1,5\n;\n1;-2,25":             "t|v" + twoRows,
	"Export 2024,,\n,,\nt,v,\n0,1.5,\n1,-2.25,":     "t|v" + twoRows,
	"sep=;\nt;v\n0;1,5\n1;-2,25":                    "t|v" + twoRows,
	"\"t, \"\"s\"\"\",v\n0,\"1,5\"\n1,\"-2,25\"":    `t, "s"|v` + twoRows,
	"time (s) rate [x]\n0 1.5\n1 -2.25":             "time (s)|rate [x]" + twoRows,
	"my time\tmy rate\n0\t1.5\n1\t-2.25":            "my time|my rate" + twoRows,
	"ms\n1\n2":                                      "ms[1][2]",
	"1;\n2;":                                        "[1][2]",
	"1;1,234\n2;0,5":                                "[1 1.234][2 0.5]",
	"1;1,234\n2;0.5":                                "[1 1234][2 0.5]",
	"1;1.234\n2;0.5":                                "[1 1.234][2 0.5]",
	"1 1.234\n2 5":                                  "[1 1.234][2 5]",
	"1;1\u00a0234,5\n2;1'000":                       "[1 1234.5][2 1000]",
	"t,v\nms,-\n0,1.5\n1,-2.25":                     "t|v" + twoRows,
	"# t v\n0 1.5\n1 -2.25":                         "t|v" + twoRows,
	"t_s,v\n0 1.5\n1 -2.25":                         "t_s|v" + twoRows,
	"```\n0 1.5\n% a\n// b\n1 -2.25\n```":           twoRows,
	"1;1.234,5\n2;1e3":                              "[1 1234.5][2 1000]",
	"A title, with a comma\nt;v\n0;1,5\n1;-2,25\n;": "t|v" + twoRows,
}

func TestTablesAsPeopleWriteThem(t *testing.T) {
	for text, want := range goodTables {
		if got, err := numbersOf(text); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

var badTables = map[string]string{
	"# nothing\n":          "f: the file is empty",
	"t,v\n":                "f:1: the file has a heading but no rows",
	"t,v\n0,1,5\n1,2,25":   "2 columns; quote fields that hold the separator; if the numbers have decimal commas",
	"0 1\n1 2\n\n2":        "f:4: the row has 1 of the table's 2 fields",
	"t,v\n0,NaN":           `f:2: column 2 ("v"): "NaN" is not a finite number`,
	"inf\n1\n2":            `f:1: column 1: "inf" is not a finite number`,
	"0,oops\n1,2\n2,3":     `f:1: column 2: "oops"`,
	"oops,1\n1,2\n2,3":     `f:1: column 1: "oops"`,
	"0,1\n#DIV/0!,2\n2,3":  `f:2: column 1: "#DIV/0!"`,
	"1;1.234\n2;5":         `f:1: column 2: "1.234" is ambiguous`,
	"1.234.567;1.234\n2;5": `f:1: column 2: "1.234" is ambiguous`,
	"n/a\n1\n2":            `f:1: column 1: "n/a"`,
	"0,1\n1,2\nTotal,3":    `f:3: column 1: "Total" starts a row that sums up`,
	"0,1e999":              "not a finite number",
	"0,0x1p2":              "not a finite number",
	"t,v\n0,\n1,2\n2,3":    "f:2: column 2 (\"v\"): \"\" is empty",
	"1;1,234\n2;5":         `f:1: column 2: "1,234" is ambiguous`,
	"1;1.234\n2;0,5":       `f:1: column 2: "1.234" is ambiguous`,
	"0,1\n1,2\n2,\"3\n3,4": "f:3: a quote is not closed",
}

func TestTableRefusals(t *testing.T) {
	for text, want := range badTables {
		if got, err := numbersOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestOfTwoWidthsEquallyCommonTheFirstIsTheTables(t *testing.T) {
	table, err := ParseTable("t.csv", []byte("1,2,3\n4,5\n"))
	if err != nil || table.Width != 3 {
		t.Errorf("got %+v, %v", table, err)
	}
}

func TestColumnMapping(t *testing.T) {
	table, err := ParseTable("f", []byte("When,Object ID,x,X\n2016-11-17 02:11:50,a b,1,2\n"))
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"Time = WHEN, id=object_id, size=4": "map[id:1 size:3 time:0]",
		"time":                              `f: there is no column "time" for time; give a position from 1 to 4, or one of ["When"`,
		"time=0":                            `f: there is no column "0"`,
		"time=5":                            `f: there is no column "5"`,
		"size=x":                            `f: several columns are called "x"`,
		"tme=1":                             `unknown name "tme"`,
		"id=1,id=2":                         "gives id twice",
		"id=":                               "gives no column for id",
	} {
		var indices map[string]int
		columns, err := ParseColumns(text, "time", "id", "size")
		if err == nil {
			indices, err = columns.Find(table)
		}
		if got := fmt.Sprint(indices, err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestRowsAreNotHeld(t *testing.T) {
	table, err := ParseTable("f", []byte(strings.Repeat("12,0.125,abc\n", 5000)))
	if err != nil {
		t.Fatal(err)
	}
	var sum float64
	allocations := testing.AllocsPerRun(1, func() {
		sum = 0
		for row, err := range table.Rows() {
			if err != nil {
				t.Fatal(err)
			}
			value, _ := row.Number(1)
			sum += value
		}
	})
	if sum != 625 || allocations > 20 {
		t.Errorf("sum %v with %v allocations", sum, allocations)
	}
}

func TestSemicolonsInTextAreNoSeparators(t *testing.T) {
	table, err := ParseTable("f", []byte("t,id,why\n0,a,late; retry\n1,b,late; retry\n"))
	if err != nil || table.Column("why") != 2 {
		t.Errorf("got %+v, %v", table, err)
	}
}

func TestALongLineIsRefused(t *testing.T) {
	long := strings.Repeat("1,", int(maxLine))
	for text, want := range map[string]string{long: "f:1: ", strings.Repeat("1,2\n", 50) + long: "f:51: "} {
		if _, err := numbersOf(text); err == nil || err.Error() != want+"the line is longer than the limit of 1MiB" {
			t.Errorf("got %.100v", err)
		}
	}
}

// A seeded property: however a table is saved, it holds the same numbers.
func TestSavingChangesNoNumber(t *testing.T) {
	draws := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[draws.IntN(len(choices))] }
	for range 500 {
		separator, mark, end := pick(",", ";", "\t", " "), ".", pick("\n", "\r\n", "\r")
		if separator != "," {
			mark = pick(".", ",")
		}
		width, quote := 2+draws.IntN(4), pick("", `"`)
		names := []string{"one", "two", "three", "four", "five"}[:width]
		text, want := pick("", "Drive"+end, "# a, b; c"+end)+strings.Join(names, separator)+end, strings.Join(names, "|")
		for range 2 + draws.IntN(5) {
			var values []float64
			var fields []string
			for range width {
				value := float64(draws.IntN(2_000_000)-1000) / 100
				values, fields = append(values, value), append(fields, quote+strings.Replace(fmt.Sprintf("%.2f", value), ".", mark, 1)+quote)
			}
			text, want = text+strings.Join(fields, separator)+end+pick("", "", end, "# note"+end), want+fmt.Sprint(values)
		}
		saved := pick(text, "\uFEFF"+text, inUTF16(binary.LittleEndian, "\uFEFF"+text), inUTF16(binary.BigEndian, text))
		decoded, err := Decode("f", []byte(saved), 10_000)
		if got, tableErr := numbersOf(string(decoded)); got != want || err != nil || tableErr != nil {
			t.Fatalf("%q: got %q, %v, %v; want %q", text, got, err, tableErr, want)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, seeds := range []map[string]string{goodTables, badTables} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, err := ParseTable("f", []byte(text))
		if err != nil {
			if _, ok := errors.AsType[*Error](err); !ok {
				t.Fatalf("%T: %v", err, err)
			}
			return
		}
		for row, err := range table.Rows() {
			if err != nil {
				return
			}
			for column := range table.Width {
				if value, _ := row.Number(column); math.IsNaN(value) || math.IsInf(value, 0) || len(row.Fields) != table.Width {
					t.Fatalf("%q gave %v", row.Fields, value)
				}
			}
		}
	})
}
