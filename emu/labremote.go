package emu

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/vremu/vremu/emu/internal/control"
	"github.com/vremu/vremu/emu/internal/space"
	"github.com/vremu/vremu/emu/scenario"
)

// LabVariable is the environment variable that gives a lab's programs its name.
const LabVariable = "VREMU_LAB"

// Errors about a lab's name.
var (
	ErrLabName   = control.ErrName
	ErrLabExists = control.ErrExists
	ErrNoSuchLab = control.ErrNotFound
)

// Labs returns the names of this user's labs, and removes the files of any that were killed.
func Labs() ([]string, error) { return control.List() }

// RemoteLab is a [Lab] that another process of the same user has started.
type RemoteLab struct{ name string }

// OpenLab returns the lab of a name. Its methods fail with [ErrNoSuchLab] if that is not up.
func OpenLab(name string) RemoteLab { return RemoteLab{name} }

type labVerb string

const (
	verbStatus labVerb = "status"
	verbSet    labVerb = "set"
	verbEnter  labVerb = "enter"
	verbDown   labVerb = "down"
)

type labRequest struct {
	Verb     labVerb
	Target   string
	Settings []string
}

type labReply struct {
	Failure  string
	Problems []scenario.Problem
	Status   *LabStatus
	Env      []string
}

// Status is [Lab.Status].
func (r RemoteLab) Status() (*LabStatus, error) {
	reply, _, err := r.ask(labRequest{Verb: verbStatus})
	return reply.Status, err
}

// Set is [Lab.Set]. The path of a trace should be absolute.
func (r RemoteLab) Set(target string, settings ...string) error {
	_, _, err := r.ask(labRequest{verbSet, target, settings})
	return err
}

// Start is [Lab.Start]. The command is this process's child.
func (r RemoteLab) Start(node string, command *exec.Cmd) error {
	reply, files, err := r.ask(labRequest{Verb: verbEnter, Target: node})
	for _, file := range files {
		defer file.Close()
	}
	if err != nil {
		return err
	} else if len(files) != len(space.Door{}) {
		return errors.New("the lab gave no way into the node")
	}
	command.Env = append(command.Environ(), reply.Env...)
	return space.Door(files).Start(command)
}

// Down is [Lab.Close].
func (r RemoteLab) Down() error {
	_, _, err := r.ask(labRequest{Verb: verbDown})
	return err
}

func (r RemoteLab) ask(request labRequest) (reply labReply, files []*os.File, err error) {
	text, _ := json.Marshal(request) // strings alone cannot fail
	if text, files, err = control.Ask(r.name, text); err == nil {
		err = json.Unmarshal(text, &reply)
	}
	switch {
	case len(reply.Problems) > 0:
		err = &scenario.Error{Problems: reply.Problems}
	case reply.Failure != "":
		err = errors.New(reply.Failure)
	}
	return reply, files, err
}

func (l *Lab) answer(text []byte) (answer []byte, files []*os.File) {
	var request labRequest
	var reply labReply
	err := json.Unmarshal(text, &request)
	switch {
	case len(text) > control.MaxRequest:
		err = control.ErrTooLarge
	case err != nil:
	case request.Verb == verbStatus:
		reply.Status, err = l.Status()
	case request.Verb == verbSet:
		err = l.Set(request.Target, request.Settings...)
	case request.Verb == verbDown:
		err = l.Close()
	case request.Verb == verbEnter:
		node, nodeErr := l.node(request.Target)
		if err = nodeErr; err == nil {
			door := node.Door()
			files, reply.Env = door[:], node.Env(l.bed.env)
		}
	default:
		err = fmt.Errorf("this lab's vremu does not know %.20q", request.Verb)
	}
	if bad, ok := errors.AsType[*scenario.Error](err); ok {
		reply.Problems = bad.Problems
	} else if err != nil {
		reply.Failure = err.Error()
	}
	if answer, err = json.Marshal(reply); err != nil {
		answer, _ = json.Marshal(labReply{Failure: err.Error()})
	}
	return answer, files
}

// Wait returns once the lab is down and has answered whoever asked for that. A process that is there only to hold a lab
// may then exit.
func (l *Lab) Wait() {
	if <-l.closed; l.control != nil {
		l.control.Wait()
	}
}
