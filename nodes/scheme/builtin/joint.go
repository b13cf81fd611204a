package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/joint"

func init() { register(joint.Joint()) }
