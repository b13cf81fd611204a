package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/smallcell"

func init() { register(smallcell.Layered(), smallcell.JCNT(), smallcell.ICNT()) }
