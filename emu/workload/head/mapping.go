package head

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/linkmodel/textfile"
)

// quantity is what a column can hold.
type quantity int

const (
	clock quantity = iota
	yaw
	pitch
	roll
	qx
	qy
	qz
	qw
	dx
	dy
	dz
	posX
	posY
	posZ
	quantities
)

// meaning is a name in a column mapping. Its scale gives seconds, radians or metres.
type meaning struct {
	name     string
	quantity quantity
	scale    float64
}

var meanings = []meaning{
	{"time_s", clock, 1}, {"time_ms", clock, 1e-3}, {"time_us", clock, 1e-6}, {"time_ns", clock, 1e-9}, {"frame", clock, 1},
	{"yaw_deg", yaw, degree}, {"pitch_deg", pitch, degree}, {"roll_deg", roll, degree},
	{"yaw_rad", yaw, 1}, {"pitch_rad", pitch, 1}, {"roll_rad", roll, 1},
	{"qx", qx, 1}, {"qy", qy, 1}, {"qz", qz, 1}, {"qw", qw, 1},
	{"dx", dx, 1}, {"dy", dy, 1}, {"dz", dz, 1},
	{"x_m", posX, 1}, {"y_m", posY, 1}, {"z_m", posZ, 1},
	{"x_cm", posX, 0.01}, {"y_cm", posY, 0.01}, {"z_cm", posZ, 0.01},
}

// maxOffset is the largest position in metres, far beyond any room.
const maxOffset = 1e7

// mapping says which columns hold a viewer's samples.
type mapping struct {
	columns textfile.Columns
	given   [quantities]meaning // with no name where there is no column
}

// parseMapping returns nil for an empty text.
func parseMapping(text string) (*mapping, error) {
	var names []string
	for _, known := range meanings {
		names = append(names, known.name)
	}
	columns, err := textfile.ParseColumns(text, append(names, "fps", "viewer")...)
	if err != nil || len(columns) == 0 {
		return nil, err
	}
	m := &mapping{columns: columns}
	for _, known := range meanings {
		column, ok := columns[known.name]
		if !ok {
			continue
		}
		if other := m.given[known.quantity].name; other != "" {
			return nil, fmt.Errorf("the column mapping gives both %s and %s; keep one", other, known.name)
		}
		if column, negated := strings.CutPrefix(column, "-"); negated {
			columns[known.name], known.scale = column, -known.scale
		}
		m.given[known.quantity] = known
	}
	if m.given[clock].name == "frame" || columns["fps"] != "" {
		rate, err := strconv.ParseFloat(columns["fps"], 64)
		if err != nil || !(rate >= 0.001 && rate <= 1e6) || m.given[clock].name != "frame" {
			return nil, errors.New("the column mapping needs frame and a frame rate together, as in frame=1, fps=30")
		}
		m.given[clock].scale /= rate
		delete(columns, "fps")
	}
	return m, m.checkComplete()
}

func (m *mapping) count(from, to quantity) (count int) {
	for _, given := range m.given[from : to+1] {
		if given.name != "" {
			count++
		}
	}
	return count
}

func (m *mapping) checkComplete() error {
	whole := [][4]int{{2, 0, 0, 0}, {2, 1, 0, 0}, {0, 0, 4, 0}, {0, 0, 0, 3}, {0, 1, 0, 3}}
	switch position := m.count(posX, posZ); {
	case m.count(clock, clock) == 0:
		return errors.New("the column mapping needs one of time_s, time_ms, time_us, time_ns and frame")
	case !slices.Contains(whole, [4]int{m.count(yaw, pitch), m.count(roll, roll), m.count(qx, qw), m.count(dx, dz)}):
		return errors.New("the column mapping needs exactly one orientation: yaw_deg and pitch_deg (or _rad); " +
			"or qx, qy, qz and qw; or dx, dy and dz")
	case position != 0 && position != 3:
		return errors.New("the column mapping needs all of x_m, y_m and z_m (or _cm), or none")
	}
	return nil
}

// mappingOfHeader returns the mapping of a table whose columns have the names of a mapping, or else nil.
func mappingOfHeader(table *textfile.Table) *mapping {
	var names []string
	if table.Column("viewer") >= 0 {
		names = append(names, "viewer")
	}
	for _, known := range meanings {
		if known.name != "frame" && table.Column(known.name) >= 0 {
			names = append(names, known.name)
		}
	}
	if m, err := parseMapping(strings.Join(names, ",")); err == nil {
		return m
	}
	return nil
}

func (m *mapping) source(table *textfile.Table) (source, error) {
	indices, err := m.columns.Find(table)
	if err != nil {
		return source{}, err
	}
	owners := map[int]string{}
	for _, name := range slices.Sorted(maps.Keys(indices)) {
		if other, taken := owners[indices[name]]; taken {
			return source{}, &textfile.Error{
				File: table.Name, Cause: fmt.Sprintf("the column mapping gives column %d to both %s and %s", indices[name]+1, other, name),
			}
		}
		owners[indices[name]] = name
	}
	axes := "Yaw turns right from the picture's centre, pitch up and roll to the right"
	switch {
	case m.count(qx, qw) > 0:
		axes = quaternionAxes
	case m.count(dx, dz) > 0:
		axes = "The view direction has x right, y up and z forward"
	}
	var used []string
	for _, given := range m.given {
		if given.name != "" {
			sign := map[bool]string{true: "minus "}[given.scale < 0]
			used = append(used, fmt.Sprintf("%s is %scolumn %d", given.name, sign, indices[given.name]+1))
		}
	}
	axes += "; " + strings.Join(used, ", ") + "."
	return source{CSV, axes, func(r *recording) error { return m.read(table, indices, r) }}, nil
}

func (m *mapping) read(table *textfile.Table, indices map[string]int, r *recording) error {
	var widest float64
	for row, err := range table.Rows() {
		if err != nil {
			return err
		}
		var values [quantities]float64
		for _, given := range m.given {
			if given.name == "" {
				continue
			}
			column := indices[given.name]
			value, err := row.Number(column)
			values[given.quantity] = value * given.scale
			switch value := values[given.quantity]; {
			case err != nil:
				return err
			case given.quantity == pitch && (!isPitch(value) || math.Abs(value) > 2.01*math.Pi):
				return row.FieldError(column, "is beyond straight up or down as "+given.name, "check its unit and its column")
			case given.quantity >= posX && math.Abs(value) > maxOffset:
				return row.FieldError(column, "is too far away for a position", "")
			}
		}
		widest = max(widest, math.Abs(values[yaw]), math.Abs(values[pitch]))
		turned, fault := m.orientation(values)
		if fault != "" {
			return row.Error(fault, "")
		}
		var label string
		if column, ok := indices["viewer"]; ok {
			if label = row.Fields[column]; label == "" {
				return row.FieldError(column, "names no viewer", "")
			}
		}
		if err := r.add(label, row.Line, sample{values[clock], turned, [3]float64(values[posX:])}); err != nil {
			return err
		}
	}
	switch name := m.given[yaw].name; {
	case name == "yaw_deg" && widest > 0 && widest <= 2*math.Pi*degree:
		r.warn("no angle is above 6.3 degrees; if they are radians, map yaw_rad and pitch_rad")
	case name == "yaw_rad" && widest > 8*math.Pi:
		r.warn("yaw passes four whole turns; if it is in degrees, map yaw_deg")
	}
	return nil
}

func (m *mapping) orientation(values [quantities]float64) (_ rotation, fault string) {
	switch {
	case m.given[qw].name != "":
		turned, ok := fromQuaternion(values[qx], values[qy], values[qz], values[qw])
		if !ok {
			return rotation{}, notUnit
		}
		return turned, ""
	case m.given[dx].name == "":
		return fromAngles(values[yaw], values[pitch], values[roll]), ""
	case values[dx] == 0 && values[dy] == 0 && values[dz] == 0:
		return rotation{}, "the view direction has no length"
	}
	return fromDirection(values[dx], values[dy], values[dz], values[roll]), ""
}
