package rni

import (
	"fmt"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"time"
)

// problem is a ProblemDetails.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
}

func refuse(status int, format string, values ...any) *problem {
	return &problem{Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, values...)}
}

type timeStamp struct {
	Seconds     uint32 `json:"seconds"`
	NanoSeconds uint32 `json:"nanoSeconds"`
}

func stamp(t time.Time) timeStamp { return timeStamp{uint32(t.Unix()), uint32(t.Nanosecond())} }

func (t timeStamp) time() time.Time { return time.Unix(int64(t.Seconds), int64(t.NanoSeconds)) }

type plmn struct {
	MCC string `json:"mcc"`
	MNC string `json:"mnc"`
}

// testNetwork is the identity that is set aside for test networks.
var testNetwork = plmn{MCC: "001", MNC: "01"}

type ecgi struct {
	PLMN   plmn   `json:"plmn"`
	CellID string `json:"cellId"`
}

func cellIdentity(cell int) ecgi { return ecgi{PLMN: testNetwork, CellID: fmt.Sprintf("%07X", cell+1)} }

// parseCellID returns the index of the cell that 28 bits in hexadecimal, with or without 0x, would name.
func parseCellID(text string) (int, *problem) {
	id, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(text), "0x"), 16, 28)
	if err != nil {
		return 0, refuse(http.StatusBadRequest, "%.40q is not a cell id of up to 7 hexadecimal digits", text)
	}
	return int(id) - 1, nil
}

type associateID struct {
	Type  int    `json:"type"`
	Value string `json:"value"`
}

// The types of associateID.
const (
	ueIPv4 = 1
	ueIPv6 = 2
	gtpID  = 4
)

func ueIdentity(address netip.Addr) associateID {
	if address.Is4() {
		return associateID{Type: ueIPv4, Value: address.String()}
	}
	return associateID{Type: ueIPv6, Value: address.String()}
}

func (a associateID) names(ue netip.Addr) bool {
	address, _ := netip.ParseAddr(a.Value)
	return address == ue && (a.Type == ueIPv4 || a.Type == ueIPv6)
}

type link struct {
	Href string `json:"href"`
}
