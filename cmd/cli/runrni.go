package cli

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vremu/vremu/emu"
	"github.com/vremu/vremu/radio/rni"
)

// addRNIFlags gives run the flags of the RNI API. It returns the function that turns them into options.
func addRNIFlags(command *cobra.Command) func() ([]emu.Option, error) {
	flags := command.Flags()
	address := flags.String("rni", "", "serve the ETSI RNI API on this loopback `address` or port, as in 127.0.0.1:8080")
	allowed := flags.StringSlice("rni-allow", nil, "let RNI callbacks go to this `prefix` or address as well as loopback; may be repeated")
	wait := flags.Bool("rni-wait", false, "start the run only once the RNI API has a subscription")
	return func() ([]emu.Option, error) {
		if !flags.Changed("rni") {
			if *wait || len(*allowed) > 0 {
				return nil, usageError{errors.New("--rni-allow and --rni-wait need --rni")}
			}
			return nil, nil
		}
		stderr := command.ErrOrStderr()
		api := emu.RNI{Callbacks: rni.Callbacks{OnFailure: func(err error) { fmt.Fprintln(stderr, "RNI:", err) }}}
		local, err := loopbackAddress(*address)
		if err != nil {
			return nil, usageError{err}
		}
		if api.Callbacks.Allow, err = parsePrefixes(*allowed); err != nil {
			return nil, usageError{err}
		}
		if api.Listener, err = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(local)); err != nil {
			return nil, fmt.Errorf("--rni: %w", err)
		}
		fmt.Fprintf(stderr, "RNI API at http://%s%s\n", api.Listener.Addr(), rni.BasePath)
		if *wait {
			fmt.Fprintln(stderr, "The run starts at the first subscription.")
			api.Ready = func(server *rni.Server) error { return server.AwaitSubscription(command.Context()) }
		}
		return []emu.Option{emu.ServeRNI(api)}, nil
	}
}

// loopbackAddress reads ADDRESS:PORT, localhost:PORT, :PORT or PORT.
func loopbackAddress(text string) (netip.AddrPort, error) {
	full := text
	if host, port, found := strings.Cut(text, ":"); !found {
		full = "127.0.0.1:" + text
	} else if host == "" || strings.EqualFold(host, "localhost") {
		full = "127.0.0.1:" + port
	}
	address, err := netip.ParseAddrPort(full)
	if err != nil {
		return address, fmt.Errorf("--rni: %q is not an address and port; write it as 127.0.0.1:8080", text)
	}
	if !address.Addr().IsLoopback() {
		return address, fmt.Errorf("--rni: %s is not a loopback address; the API has no authentication", address.Addr())
	}
	return address, nil
}

func parsePrefixes(texts []string) ([]netip.Prefix, error) {
	var prefixes []netip.Prefix
	for _, text := range texts {
		prefix, err := netip.ParsePrefix(text)
		if address, addressErr := netip.ParseAddr(text); addressErr == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("--rni-allow: %q is neither an address nor a prefix such as 192.168.1.0/24", text)
		}
		prefixes = append(prefixes, prefix)
	}
	return prefixes, nil
}
