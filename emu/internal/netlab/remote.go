package netlab

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/vremu/vremu/emu/internal/control"
	"github.com/vremu/vremu/emu/internal/namespace"
	"github.com/vremu/vremu/emu/scenario"
)

// Variable is the environment variable that gives a lab's programs its name.
const Variable = "VREMU_LAB"

// Remote is the name of a lab that another process has started.
type Remote string

type verb string

const (
	verbStatus verb = "status"
	verbSet    verb = "set"
	verbEnter  verb = "enter"
	verbDown   verb = "down"
)

type controlRequest struct {
	Verb     verb
	Target   string
	Settings []string
}

type controlReply struct {
	Failure  string
	Problems []scenario.Problem
	Status   *Status
	Env      []string
}

// Status is [Lab.Status].
func (r Remote) Status() (*Status, error) {
	reply, _, err := r.ask(controlRequest{Verb: verbStatus})
	return reply.Status, err
}

// Set is [Lab.Set]. The path of a trace should be absolute.
func (r Remote) Set(target string, settings ...string) error {
	_, _, err := r.ask(controlRequest{verbSet, target, settings})
	return err
}

// Start is [Lab.Start]. The command is this process's child.
func (r Remote) Start(node string, command *exec.Cmd) error {
	reply, files, err := r.ask(controlRequest{Verb: verbEnter, Target: node})
	for _, file := range files {
		defer file.Close()
	}
	if err != nil {
		return err
	} else if len(files) != len(namespace.Door{}) {
		return errors.New("the lab gave no way into the node")
	}
	command.Env = append(command.Environ(), reply.Env...)
	return namespace.Door(files).Start(command)
}

// Down is [Lab.Close].
func (r Remote) Down() error {
	_, _, err := r.ask(controlRequest{Verb: verbDown})
	return err
}

func (r Remote) ask(request controlRequest) (reply controlReply, files []*os.File, err error) {
	text, _ := json.Marshal(request) // strings alone cannot fail
	if text, files, err = control.Ask(string(r), text); err == nil {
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
	var request controlRequest
	var reply controlReply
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
			files, reply.Env = door[:], node.Env(l.bed.Env)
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
		answer, _ = json.Marshal(controlReply{Failure: err.Error()})
	}
	return answer, files
}

// Wait is emu.Lab.Wait.
func (l *Lab) Wait() {
	<-l.closed
	if l.control != nil {
		l.control.Wait()
	}
}
