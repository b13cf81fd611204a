package lp

import (
	"errors"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/scheme"
)

// TimeLimit is the setting of a scheme that solves programs.
var TimeLimit = scheme.NewSetting("time_limit", "how long CBC may take for a program", "20s",
	func(text string) (time.Duration, error) {
		limit, err := unit.ParseDuration(text)
		if err == nil && limit <= 0 {
			err = errors.New("the limit must be above 0")
		}
		return limit, err
	})
