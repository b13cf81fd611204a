package scenario

// Engine is what runs a scenario.
type Engine string

// The engines.
const (
	Emulator Engine = "emu"   // real sockets, on the wall clock
	Model    Engine = "model" // discrete events, in virtual time
)
