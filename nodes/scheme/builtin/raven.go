package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/raven"

func init() {
	register(raven.RAVEN(), raven.JCCP(), raven.CoCache(), raven.CachePro(), raven.HighestBitrate(), raven.Optimal())
}
