package replay

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

const mapping = "time_s=t, id=key, size=bytes, ue=who"

var sample = []Request{
	{0, content.Item{Video: 1}, 1, 1}, {500 * time.Millisecond, content.Item{}, 0, 0}, {2 * time.Second, content.Item{}, 1, 2},
}

func TestRowsAreSortedAndItemsKeepTheirFirstSize(t *testing.T) {
	for _, text := range []string{
		"t,key,bytes,who\n1700000000.5,/a,100,x\n1700000000,/b,200,y\n1700000002,/a,300,y\n",
		"My trace\n\nT;Key;Bytes;Who\n1700000000,5;/a;100;x\n# late\n1700000000;/b;200;y\n1700000002;/a;300;y\n",
	} {
		got, err := parse("t.csv", []byte(text), mapping)
		want := &Trace{
			Requests: sample, Clients: []string{"x", "y"}, Sizes: map[content.Item]unit.Size{{}: 100, {Video: 1}: 200},
			Extent: content.Item{Video: 2, Segment: 1, Row: 1, Column: 1, Level: 1},
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	const header = "t,key,bytes,who\n0,a,1,x\n"
	for _, test := range []struct{ text, mapping, want string }{
		{header, "", "trace_columns"},
		{header, "time_s=t", "either id or video"},
		{header, "time_s=when, id=key", "when"},
		{header + "1,a,0,x\n", mapping, "t.csv:3"},
		{header + "1e30,a,1,x\n", mapping, "century"},
		{header + "1,1.23457E+11,1,x\n", mapping, "a spreadsheet has rounded"},
		{header + "Total,a,1,x\n", mapping, "sums up the others"},
		{header + strings.Repeat("\n", maxLines), mapping, "above the limit of 20000000"},
		{header + "1,,1,x\n", mapping, "is empty"},
	} {
		if _, err := parse("t.csv", []byte(test.text), test.mapping); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q with %q gave %v, want %q", test.text, test.mapping, err, test.want)
		}
	}
}

func TestExports(t *testing.T) {
	sizeOf := func(item content.Item) unit.Size { return unit.Size(256 + item.Video) }
	var text, binary bytes.Buffer
	if err := WriteCSV(&text, sample, sizeOf); err != nil || text.String() != "time,obj_id,obj_size\n0,1,257\n0,2,256\n2,2,256\n" {
		t.Errorf("got %q, %v", text.String(), err)
	}
	want := "00000000" + "0100000000000000" + "01010000" + "ffffffffffffffff" +
		"00000000" + "0200000000000000" + "00010000" + "0300000000000000" +
		"02000000" + "0200000000000000" + "00010000" + "ffffffffffffffff"
	if err := WriteOracleGeneral(&binary, sample, sizeOf); err != nil || hex.EncodeToString(binary.Bytes()) != want {
		t.Errorf("got %x, %v", binary.Bytes(), err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("t,key,bytes,who\n2,a,1,x\n1,b,5,y\n", mapping)
	f.Add("ue,video,segment,row,column,level,due_ms\nue1,1,2,3,4,0,1.5\n", "")
	f.Fuzz(func(t *testing.T, text, mapping string) {
		if trace, err := parse("t.csv", []byte(text), mapping); err == nil && trace.Requests[0].Due < 0 {
			t.Errorf("the first request is due at %v", trace.Requests[0].Due)
		}
	})
}

func TestARunsOwnRowsComeBackInTheOrderOfIssue(t *testing.T) {
	const header = "ue,sequence,cell,video,segment,row,column,level,due_ms,status,a,b,c,d,e,f,g,h,i,j,error\n"
	text := header + "ue10,0,c,2,0,0,0,0,0.000,cancelled,,,,,,,,,,,\n" +
		"ue2,1,c,3,0,0,0,0,0.000,completed,1,1,1,1,1,1,1,1,1,1,\n" + "ue2,0,c,1,0,0,0,0,0.000,completed,1,1,1,1,1,1,1,1,1,1,\n"
	trace, err := parse("requests.csv", []byte(text), "")
	if err != nil {
		t.Fatal(err)
	}
	trace.Spread(3 * time.Second)
	for i, request := range trace.Requests {
		if len(trace.Requests) != 3 || request.Item.Video != i+1 || request.Due != time.Duration(i)*time.Second {
			t.Errorf("got %+v", trace.Requests)
		}
	}
}
