//go:build !linux

package lp

import "os/exec"

func tieToParent(*exec.Cmd) (release func()) { return func() {} }
