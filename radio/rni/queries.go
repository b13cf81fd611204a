package rni

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/radio"
)

// Every UE has one default bearer, without a guaranteed rate.
const (
	defaultBearer = 5
	bestEffortQCI = 9
)

// metrics holds figures by their names in the API, which are also the names of the parameters that select on them.
type metrics map[string]int64

// selection is a query's filters. An entry must pass all of them.
type selection struct {
	application string
	cells       []int
	// byUE is set if UEs are selected at all: identities that no UE here has select nobody.
	byUE    bool
	ues     []netip.Addr
	figures metrics
}

func parameters(r *http.Request) (url.Values, *problem) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the query is malformed: %v", err)
	}
	for name, given := range values { // a list may be repeated, or separated by commas
		values[name] = strings.Split(strings.Join(given, ","), ",")
	}
	return values, nil
}

func unknownParameter(name string) *problem {
	return refuse(http.StatusBadRequest, "this resource has no parameter %.80q", name)
}

func parseSelection(r *http.Request, figures []string) (selection, *problem) {
	values, p := parameters(r)
	chosen := selection{figures: metrics{}}
	for name, texts := range values {
		for _, text := range texts {
			if p := chosen.add(name, text, figures); p != nil {
				return chosen, p
			}
		}
	}
	return chosen, p
}

func (s *selection) add(name, text string, figures []string) *problem {
	switch name {
	case "app_ins_id":
		s.application = text
	case "cell_id":
		cell, p := parseCellID(text)
		s.cells = append(s.cells, cell)
		return p
	case "ue_ipv4_address", "ue_ipv6_address":
		address, err := netip.ParseAddr(text)
		if err != nil {
			return refuse(http.StatusBadRequest, "%s: %.60q is not an IP address", name, text)
		}
		s.byUE, s.ues = true, append(s.ues, address)
	case "nated_ip_address", "gtp_teid":
		s.byUE = true
	default:
		if !slices.Contains(figures, name) {
			return unknownParameter(name)
		}
		value, err := strconv.ParseInt(text, 10, 64)
		if _, repeated := s.figures[name]; err != nil || repeated {
			return refuse(http.StatusBadRequest, "%s takes one whole number", name)
		}
		s.figures[name] = value
	}
	return nil
}

// admits checks the filters whose names are among those that an entry can have.
func (s *selection) admits(entry metrics, names []string) bool {
	for name, wanted := range s.figures {
		if value, has := entry[name]; slices.Contains(names, name) && (!has || value != wanted) {
			return false
		}
	}
	return true
}

func (s *Server) selectedCells(chosen selection) []*timedSample {
	var samples []*timedSample
	for cell := range s.samples {
		if sample := s.samples[cell].Load(); sample != nil && (chosen.cells == nil || slices.Contains(chosen.cells, cell)) {
			samples = append(samples, sample)
		}
	}
	return samples
}

func (s *Server) selectedUEs(chosen selection, sample *timedSample) []radio.Reading {
	return slices.DeleteFunc(slices.Clone(sample.Readings),
		func(r radio.Reading) bool { return chosen.byUE && !slices.Contains(chosen.ues, s.ues[r.UE]) })
}

// inEachWay expands names in which * stands for a direction.
func inEachWay(patterns ...string) (names []string) {
	for _, pattern := range patterns {
		names = append(names, strings.Replace(pattern, "*", "dl", 1), strings.Replace(pattern, "*", "ul", 1))
	}
	return names
}

// The metrics that the API defines, whether or not they are reported.
var (
	cellMetrics = append(inEachWay("*_gbr_prb_usage_cell", "*_nongbr_prb_usage_cell", "*_total_prb_usage_cell",
		"number_of_active_ue_*_gbr_cell", "number_of_active_ue_*_nongbr_cell", "*_gbr_pdr_cell", "*_nongbr_pdr_cell"),
		"received_dedicated_preambles_cell", "received_randomly_selected_preambles_low_range_cell",
		"received_randomly_selected_preambles_high_range_cell")
	ueMetrics = inEachWay("*_gbr_delay_ue", "*_nongbr_delay_ue", "*_gbr_pdr_ue", "*_nongbr_pdr_ue",
		"*_gbr_throughput_ue", "*_nongbr_throughput_ue", "*_gbr_data_volume_ue", "*_nongbr_data_volume_ue")
	bearerMetrics = []string{"erab_id", "qci", "erab_mbr_dl", "erab_mbr_ul", "erab_gbr_dl", "erab_gbr_ul"}
)

// l2Entry is an element of cellInfo or cellUEInfo.
type l2Entry struct {
	ECGI        ecgi        `json:"ecgi"`
	AssociateID associateID `json:"associateId,omitzero"`
	metrics     metrics
}

func (e l2Entry) MarshalJSON() ([]byte, error) {
	type identity l2Entry
	text, err := json.Marshal(identity(e))
	if err != nil {
		return nil, err
	}
	text = text[:len(text)-1]
	for _, name := range slices.Sorted(maps.Keys(e.metrics)) {
		text = strconv.AppendInt(append(text, `,"`+name+`":`...), e.metrics[name], 10)
	}
	return append(text, '}'), nil
}

func (s *Server) layer2Meas(w http.ResponseWriter, r *http.Request) *problem {
	chosen, p := parseSelection(r, slices.Concat(cellMetrics, ueMetrics))
	if p != nil {
		return p
	}
	cells, ues, oldest := []l2Entry{}, []l2Entry{}, time.Now()
	for _, sample := range s.selectedCells(chosen) {
		cell := l2Entry{ECGI: cellIdentity(sample.Cell), metrics: metrics{}}
		cell.metrics.addCell("dl", sample.DownUse, sample.Readings, func(r radio.Reading) radio.Flow { return r.Down })
		cell.metrics.addCell("ul", sample.UpUse, sample.Readings, func(r radio.Reading) radio.Flow { return r.Up })
		readings := s.selectedUEs(chosen, sample)
		if !chosen.admits(cell.metrics, cellMetrics) || chosen.byUE && len(readings) == 0 {
			continue
		}
		cells = append(cells, cell)
		if sample.at.Before(oldest) {
			oldest = sample.at
		}
		for _, reading := range readings {
			ue := l2Entry{ECGI: cell.ECGI, AssociateID: ueIdentity(s.ues[reading.UE]), metrics: metrics{}}
			ue.metrics.addUE("dl", reading.Down)
			ue.metrics.addUE("ul", reading.Up)
			if chosen.admits(ue.metrics, ueMetrics) {
				ues = append(ues, ue)
			}
		}
	}
	return answer(w, http.StatusOK, struct {
		TimeStamp timeStamp `json:"timeStamp"`
		Cells     []l2Entry `json:"cellInfo"`
		UEs       []l2Entry `json:"cellUEInfo"`
	}{stamp(oldest), cells, ues})
}

func (m metrics) addCell(way string, use unit.Fraction, readings []radio.Reading, flowOf func(radio.Reading) radio.Flow) {
	var active, offered, dropped int64
	for _, reading := range readings {
		period := flowOf(reading).Period
		offered += period.Offered.Packets
		dropped += discarded(period)
		if period.Backlogged > 0 {
			active++
		}
	}
	m[way+"_total_prb_usage_cell"], m[way+"_nongbr_prb_usage_cell"] = percent(float64(use)), percent(float64(use))
	m["number_of_active_ue_"+way+"_nongbr_cell"] = active
	if offered > 0 {
		m[way+"_nongbr_pdr_cell"] = percent(float64(dropped) / float64(offered))
	}
}

// addUE leaves out a figure that has no packets behind it.
func (m metrics) addUE(way string, flow radio.Flow) {
	period := flow.Period
	m[way+"_nongbr_data_volume_ue"] = rounded(period.Sent.Bytes.Bits() / 1000)
	if flow.Throughput > 0 || period.Backlogged > 0 {
		m[way+"_nongbr_throughput_ue"] = rounded(float64(flow.Throughput / unit.KbitPerSecond))
	}
	if period.Sent.Packets > 0 {
		m[way+"_nongbr_delay_ue"] = rounded(1000 * period.Sojourn.Seconds() / float64(period.Sent.Packets))
	}
	if period.Offered.Packets > 0 {
		m[way+"_nongbr_pdr_ue"] = percent(float64(discarded(period)) / float64(period.Offered.Packets))
	}
}

func discarded(c linkmodel.Counters) int64 { return c.QueueDrops.Packets + c.DownDrops.Packets }
func rounded(value float64) int64          { return int64(math.Round(value)) }
func percent(share float64) int64          { return rounded(100 * min(share, 1)) }

type cellUsers struct {
	ECGI ecgi        `json:"ecgi"`
	UEs  []ueBearers `json:"ueInfo"`
}

type ueBearers struct {
	AssociateID []associateID `json:"associateId"`
	Bearers     []erab        `json:"erabInfo"`
}

type erab struct {
	ID  int `json:"erabId"`
	QoS struct {
		QCI   int `json:"qci"`
		Rates struct {
			MaxDown        int64 `json:"erabMbrDl"`
			MaxUp          int64 `json:"erabMbrUl"`
			GuaranteedDown int64 `json:"erabGbrDl"`
			GuaranteedUp   int64 `json:"erabGbrUl"`
		} `json:"qosInformation"`
	} `json:"erabQosParameters"`
}

func (s *Server) rabInfo(w http.ResponseWriter, r *http.Request) *problem {
	chosen, p := parseSelection(r, bearerMetrics)
	if p != nil {
		return p
	}
	cells := []cellUsers{}
	for _, sample := range s.selectedCells(chosen) {
		cell := cellUsers{ECGI: cellIdentity(sample.Cell)}
		for _, reading := range s.selectedUEs(chosen, sample) {
			bearer := erab{ID: defaultBearer}
			down, up := rounded(float64(reading.Down.Achievable)), rounded(float64(reading.Up.Achievable))
			bearer.QoS.QCI, bearer.QoS.Rates.MaxDown, bearer.QoS.Rates.MaxUp = bestEffortQCI, down, up
			figures := metrics{
				"erab_id": defaultBearer, "qci": bestEffortQCI, "erab_mbr_dl": down, "erab_mbr_ul": up, "erab_gbr_dl": 0, "erab_gbr_ul": 0,
			}
			if chosen.admits(figures, bearerMetrics) {
				cell.UEs = append(cell.UEs, ueBearers{[]associateID{ueIdentity(s.ues[reading.UE])}, []erab{bearer}})
			}
		}
		if len(cell.UEs) > 0 {
			cells = append(cells, cell)
		}
	}
	return answer(w, http.StatusOK, struct {
		Application string      `json:"appInstanceId"`
		RequestID   string      `json:"requestId"`
		TimeStamp   timeStamp   `json:"timeStamp"`
		Cells       []cellUsers `json:"cellUserInfo"`
	}{cmp.Or(chosen.application, "vremu"), strconv.FormatInt(s.requests.Add(1), 10), stamp(time.Now()), cells})
}

func plmnInfo(w http.ResponseWriter, r *http.Request) *problem {
	type info struct {
		Application string    `json:"appInstanceId"`
		PLMN        []plmn    `json:"plmn"`
		TimeStamp   timeStamp `json:"timeStamp"`
	}
	applications, p := soleParameter(r, "app_ins_id")
	if p != nil {
		return p
	}
	if len(applications) == 0 || slices.Contains(applications, "") {
		return refuse(http.StatusBadRequest, "app_ins_id is required; any text will do")
	}
	var infos []info
	for _, application := range applications {
		infos = append(infos, info{application, []plmn{testNetwork}, stamp(time.Now())})
	}
	return answer(w, http.StatusOK, infos)
}

// soleParameter returns the values of the one parameter that a resource has.
func soleParameter(r *http.Request, name string) ([]string, *problem) {
	values, p := parameters(r)
	for given := range values {
		if given != name {
			return nil, unknownParameter(given)
		}
	}
	return values[name], p
}
