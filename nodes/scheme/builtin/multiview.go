package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/multiview"

func init() { register(multiview.EVEA(), multiview.MDP()) }
