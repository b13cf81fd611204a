package lp

import (
	"errors"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// TimeLimit returns the setting of a scheme that solves programs.
func TimeLimit(summary string) scheme.Setting[time.Duration] {
	return scheme.NewSetting("time_limit", summary, "20s", func(text string) (time.Duration, error) {
		limit, err := unit.ParseDuration(text)
		if err == nil && limit <= 0 {
			err = errors.New("the limit must be above 0")
		}
		return limit, err
	})
}
