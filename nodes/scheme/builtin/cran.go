package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/cran"

func init() { register(cran.MMD(), cran.SynthesisRandom(), cran.Optimal()) }
