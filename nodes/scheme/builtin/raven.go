package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/raven"

func init() { register(raven.JCCP()) }
