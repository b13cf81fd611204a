package scenario

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/radio"
)

const maxWaypoints = 10_000

func movementOf(m *radio.Mobility) string { return string(m.Movement) }

var moving = []string{string(radio.Waypoint), string(radio.RandomWaypoint), string(radio.RandomWalk)}

var mobility = section(table[radio.Mobility]{
	field("model", "static", choice("mobility model", radio.Static, radio.Waypoint, radio.RandomWaypoint, radio.RandomWalk),
		func(m *radio.Mobility) *radio.Movement { return &m.Movement }),
	field("speed", "1.4m/s", ranged(parseGroundSpeed, formatGroundSpeed, 0.01, 1000),
		func(m *radio.Mobility) *radio.Speed { return &m.Speed }).only("model", movementOf, moving...),
	field("pause", "0s", duration(0, 24*time.Hour), func(m *radio.Mobility) *time.Duration { return &m.Pause }).
		only("model", movementOf, moving...),
	field("waypoints", required, list(position, 1, maxWaypoints, "[[200m, 0m], [200m, 50m]]"),
		func(m *radio.Mobility) *[]Position { return &m.Waypoints }).only("model", movementOf, string(radio.Waypoint)),
	field("loop", "false", boolean, func(m *radio.Mobility) *bool { return &m.Loop }).
		only("model", movementOf, string(radio.Waypoint)),
	field("leg", "20m", quantity(unit.ParseMetres, 1, 100_000), func(m *radio.Mobility) *unit.Metres { return &m.Leg }).
		only("model", movementOf, string(radio.RandomWalk)),
	field("area", optional, pair(position, "[[0m, 0m], [500m, 300m]]"), func(m *radio.Mobility) *[2]Position { return &m.Area }).
		only("model", movementOf, string(radio.RandomWaypoint), string(radio.RandomWalk)),
}, radio.Mobility{}, checkArea)

func checkArea(r *reader, value *document.Value, m radio.Mobility) {
	random := m.Movement == radio.RandomWaypoint || m.Movement == radio.RandomWalk
	narrowest := min(math.Abs(float64(m.Area[0].X-m.Area[1].X)), math.Abs(float64(m.Area[0].Y-m.Area[1].Y)))
	if area := value.Get("area"); area != nil && random && narrowest < 1 {
		r.fail(area, "the area is less than 1m across", "give two opposite corners, as in [[0m, 0m], [500m, 300m]]")
	}
}

func parseGroundSpeed(text string) (radio.Speed, error) {
	for suffix, seconds := range map[string]radio.Speed{"/s": 1, "/h": 3600} {
		if length, found := strings.CutSuffix(strings.ToLower(strings.TrimSpace(text)), suffix); found {
			if metres, err := unit.ParseMetres(length); err == nil {
				return radio.Speed(metres) / seconds, nil
			}
		}
	}
	return 0, refuse(fmt.Sprintf("%.60q is not a speed", text), "write it as 1.4m/s or 30km/h")
}

func formatGroundSpeed(speed radio.Speed) string { return unit.Metres(speed).String() + "/s" }
