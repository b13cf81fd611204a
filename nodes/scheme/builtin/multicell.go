package builtin

import "github.com/vremu/vremu/nodes/scheme/internal/multicell"

func init() {
	register(multicell.RAC(), multicell.RACBatched(), multicell.DRC(), multicell.IC(), multicell.MPC())
}
