package head

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/num/quat"

	"github.com/vremu/vremu/linkmodel/textfile"
)

// Format names the layout of a trace. That of a folder joins those of its files with +.
type Format string

// The formats, named after those who published them.
const (
	VidStr    Format = "vidstr"
	Nasrabadi Format = "nasrabadi"
	Wu        Format = "wu"
	Sabre360  Format = "sabre360"
	Corbillon Format = "corbillon"
	NTHU      Format = "nthu"
	CSV       Format = "csv" // through a column mapping
)

// source is a file that was recognised.
type source struct {
	format Format
	axes   string
	read   func(*recording) error
}

const quaternionAxes = "The quaternion turns (0,0,1) into the view direction, with x right, y up and z forward"

// headed are the formats that are known by their header.
var headed = []struct {
	format        Format
	columns, axes string
}{
	{
		Wu, "time_s=PlaybackTime, qx=UnitQuaternion.x, qy=UnitQuaternion.y, qz=UnitQuaternion.z, qw=UnitQuaternion.w, " +
			"x_m=HmdPosition.x, y_m=HmdPosition.y, z_m=HmdPosition.z",
		quaternionAxes + "; time is PlaybackTime, and positions are metres from the first.",
	},
	{
		NTHU, "frame=no. frames, fps=30, yaw_deg=cal. yaw, pitch_deg=cal. pitch, roll_deg=cal. roll",
		"The cal. columns are degrees at 30 frames a second, with yaw right, pitch up and roll taken as to the right; " +
			"the raw position is not used.",
	},
}

// recognise looks only at the start of the text. A mapping overrides what it would find.
func recognise(name string, text []byte, columns *mapping) (source, error) {
	if text, found := textfile.JSON(text); found && isSabre(text) && columns == nil {
		return source{Sabre360, quaternionAxes + ".", func(r *recording) error { return readSabre(text, r) }}, nil
	}
	table, err := textfile.ParseTable(name, text)
	if err != nil {
		return source{}, err
	}
	if columns != nil {
		return columns.source(table)
	}
	for _, known := range headed {
		columns, err := parseMapping(known.columns)
		if err != nil {
			return source{}, err
		}
		if found, err := columns.source(table); err == nil {
			return source{known.format, known.axes, found.read}, nil
		}
	}
	if columns := mappingOfHeader(table); columns != nil {
		return columns.source(table)
	}
	// Under a header, the same numbers as those of a format without one may be in another order.
	if table.Header != nil && !table.Commented {
		return source{}, unrecognised(table)
	}
	return recogniseNumbers(table)
}

func unrecognised(table *textfile.Table) error {
	cause := "this is no head trace of a known format"
	if table.Header != nil {
		cause += fmt.Sprintf(" (its header is %.30q)", table.Header[:min(table.Width, 12)])
	}
	return &textfile.Error{
		File: table.Name, Cause: cause, Fix: `give a column mapping, such as "time_s=1, yaw_deg=2, pitch_deg=3"`,
	}
}

// headless are the formats of one sample to a row that are known by what a row must satisfy.
var headless = []struct {
	format Format
	width  int
	decode func(values []float64) (_ rotation, fault string)
	axes   string
}{
	{Nasrabadi, 8, decodeNasrabadi, "The last three columns are the view direction, with x right, y up and z " +
		"forward; roll is left at 0, as the quaternion gives more of it than a neck can."},
	{Corbillon, 6, decodeCorbillon, "The quaternion (w first) turns (-1,0,0) into the view direction, with x towards " +
		"the picture's centre, y right and z up; the sign of pitch has not been checked against the videos."},
}

// recogniseNumbers tries several rows, so that a trace whose first is damaged is reported as damaged.
func recogniseNumbers(table *textfile.Table) (source, error) {
	const tries = 5
	var tried int
	var damage error
	table.Ragged = true
	for row, err := range table.Rows() {
		tried++
		if err != nil || tried > tries {
			break
		}
		values, err := numbers(row, nil)
		if tried == 1 && len(row.Fields) > 8 { // too wide for any format but vidstr
			damage = err
		}
		if tried == 1 && isTimeline(values) {
			return source{
				VidStr, "Each viewer is a line of pitch (up), then one of yaw (right), in radians; there is no roll.",
				func(r *recording) error { return readVidStr(table, r) },
			}, nil
		}
		for _, known := range headless {
			if len(row.Fields) != known.width || table.Width != known.width {
				continue
			}
			damage = cmp.Or(damage, err)
			if err != nil {
				continue
			}
			if _, fault := known.decode(values); fault == "" {
				table.Ragged = false
				return source{known.format, known.axes, func(r *recording) error { return readRows(table, r, known.decode) }}, nil
			}
		}
	}
	return source{}, cmp.Or(damage, unrecognised(table))
}

// numbers appends every field of a row.
func numbers(row textfile.Row, values []float64) ([]float64, error) {
	for column := range row.Fields {
		value, err := row.Number(column)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// readRows reads one viewer whose rows start with the time in seconds.
func readRows(table *textfile.Table, r *recording, decode func([]float64) (rotation, string)) error {
	var values []float64
	for row, err := range table.Rows() {
		if err == nil {
			values, err = numbers(row, values[:0])
		}
		if err != nil {
			return err
		}
		turned, fault := decode(values)
		if fault != "" {
			return row.Error(fault, "")
		}
		if err := r.add("", row.Line, sample{seconds: values[0], rotation: turned}); err != nil {
			return err
		}
	}
	return nil
}

const notUnit = "the quaternion's length is not 1"

// decodeNasrabadi takes time, qx, qy, qz, qw, vx, vy, vz. The quaternion, whose y axis points down, is only a check:
// in the published files it implies rolls of over 100°.
func decodeNasrabadi(values []float64) (_ rotation, fault string) {
	mirrored, ok := fromQuaternion(-values[1], values[2], -values[3], values[4])
	if !ok {
		return rotation{}, notUnit
	}
	x, y, z := mirrored.forward()
	if math.Hypot(math.Hypot(x-values[5], y-values[6]), z-values[7]) > unitTolerance {
		return rotation{}, "the view direction does not agree with the quaternion"
	}
	return fromDirection(values[5], values[6], values[7], 0), ""
}

// decodeCorbillon takes time, frame, w, x, y, z.
func decodeCorbillon(values []float64) (_ rotation, fault string) {
	q, ok := fromQuaternion(values[4], values[5], values[3], values[2])
	switch {
	case values[1] != math.Trunc(values[1]):
		return rotation{}, "the frame number is not whole"
	case !ok:
		return rotation{}, notUnit
	}
	halfTurn := quat.Number{Jmag: 1}
	return rotation(quat.Mul(quat.Number(q), halfTurn)), ""
}

// isTimeline reports whether values rise in even steps of at most a second.
func isTimeline(values []float64) bool {
	if len(values) < 4 || values[0] < 0 {
		return false
	}
	step := values[1] - values[0]
	for i, value := range values[1:] {
		if math.Abs(value-values[i]-step) > step/4 {
			return false
		}
	}
	return step > 0 && step <= 1
}

// readVidStr reads a line of times, then two lines for each viewer. A viewer may stop early.
func readVidStr(table *textfile.Table, r *recording) error {
	var times, pitches []float64
	var last textfile.Row
	for row, err := range table.Rows() {
		var values []float64
		if err == nil {
			values, err = numbers(row, nil)
		}
		last = row
		switch {
		case err != nil:
			return err
		case times == nil:
			times = values
		case len(values) > len(times):
			return row.Error("the line has more angles than the first line has times", "")
		case pitches == nil:
			if at := slices.IndexFunc(values, func(pitch float64) bool { return !isPitch(pitch) }); at >= 0 {
				return row.FieldError(at, "is no pitch in radians", "each viewer needs a line of pitch, then one of yaw")
			}
			pitches = values
		case len(values) != len(pitches):
			return row.Error("the line of yaw is not as long as the line of pitch before it", "complete or remove both")
		default:
			if len(values) < len(times) {
				r.warn("some viewers stop before the last time")
			}
			label := strconv.Itoa(len(r.viewings) + 1)
			for i, yaw := range values {
				if err := r.add(label, row.Line, sample{seconds: times[i], rotation: fromAngles(yaw, pitches[i], 0)}); err != nil {
					return err
				}
			}
			pitches = nil
		}
	}
	if pitches != nil {
		return last.Error("the last viewer has a line of pitch but none of yaw", "complete or remove it")
	}
	return nil
}

// isPitch allows a little more than a right angle, for rounding and for calibration offsets, and whole turns.
func isPitch(radians float64) bool { return math.Abs(math.Remainder(radians, 2*math.Pi)) <= 110*degree }
