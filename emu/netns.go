package emu

import (
	"syscall"

	"github.com/vremu/vremu/emu/internal/namespace"
)

// ErrNoNamespaces is in every error that says what the host lacks for [Netns] or a [Lab].
var ErrNoNamespaces = namespace.ErrUnavailable

// Netns puts every node in a network namespace of its own, and shapes IP packets between them.
func Netns() Option { return func(o *options) { o.namespaces = true } }

// CheckNamespaces returns what keeps this process from using [Netns] or a [Lab], or nil.
func CheckNamespaces() error { return namespace.Check() }

// Rootless lets a program without privilege run a lab in a child. It calls start with the attributes that put the child
// in a user namespace, and explains a refusal. If this process needs no such child, it returns false at once.
func Rootless(start func(*syscall.SysProcAttr) error) (started bool, err error) {
	if namespace.Privileged() {
		return false, nil
	}
	if err := namespace.CheckTUN(); err != nil {
		return false, err
	}
	if err := start(namespace.UserNamespace()); err != nil {
		return false, namespace.UserNamespaceError(err)
	}
	return true, nil
}
