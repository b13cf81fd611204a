package rni

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// Callbacks says where notifications may go, and how. The zero value allows loopback only.
type Callbacks struct {
	// Allow holds further addresses. While it is empty, no name but localhost is accepted or looked up.
	Allow []netip.Prefix
	// Resolve and Dial replace the host's resolver and TCP dialler, as for a network namespace.
	// Dial is only given addresses that are allowed.
	Resolve func(ctx context.Context, name string) ([]netip.Addr, error)
	Dial    func(ctx context.Context, address netip.AddrPort) (net.Conn, error)
	// OnFailure is told, one call at a time, of notifications that did not arrive.
	OnFailure func(error)
}

// addresses returns those of a host's addresses that are allowed, and at least one.
func (c Callbacks) addresses(ctx context.Context, host string) ([]netip.Addr, error) {
	var found []netip.Addr
	switch literal, err := netip.ParseAddr(host); {
	case err == nil:
		found = []netip.Addr{literal}
	case strings.EqualFold(host, "localhost"):
		found = []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()}
	case len(c.Allow) > 0:
		if found, err = c.resolve(ctx, host); err != nil {
			return nil, err
		}
	}
	var allowed []netip.Addr
	for _, address := range found {
		address = address.Unmap()
		if address.IsLoopback() || slices.ContainsFunc(c.Allow, func(p netip.Prefix) bool { return p.Contains(address) }) {
			allowed = append(allowed, address)
		}
	}
	if len(allowed) == 0 {
		return nil, fmt.Errorf("%.80q is neither loopback nor an allowed address; see --rni-allow", host)
	}
	return allowed, nil
}

func (c Callbacks) resolve(ctx context.Context, name string) ([]netip.Addr, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if c.Resolve != nil {
		return c.Resolve(ctx, name)
	}
	return net.DefaultResolver.LookupNetIP(ctx, "ip", name)
}

// check refuses a callback early. What keeps notifications in bounds is dial, as a name may change its address.
func (c Callbacks) check(ctx context.Context, callback string) *problem {
	target, err := url.Parse(callback)
	if err != nil || target.Scheme != "http" && target.Scheme != "https" || target.Hostname() == "" {
		return refuse(http.StatusBadRequest, "callbackReference must be an http or https URL")
	}
	if _, err := c.addresses(ctx, target.Hostname()); err != nil {
		return refuse(http.StatusForbidden, "callbackReference: %v", err)
	}
	return nil
}

// dial connects to the very address that it has checked.
func (c Callbacks) dial(ctx context.Context, _, hostPort string) (net.Conn, error) {
	host, portText, err := net.SplitHostPort(hostPort)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err := errors.Join(err, portErr); err != nil {
		return nil, err
	}
	addresses, err := c.addresses(ctx, host)
	for _, address := range addresses {
		var conn net.Conn
		if to := netip.AddrPortFrom(address, uint16(port)); c.Dial != nil {
			conn, err = c.Dial(ctx, to)
		} else {
			conn, err = (&net.Dialer{Timeout: patience}).DialContext(ctx, "tcp", to.String())
		}
		if err == nil {
			return conn, nil
		}
	}
	return nil, err
}

// client uses no proxy and follows no redirect.
func (c Callbacks) client() *http.Client {
	return &http.Client{
		Transport: &http.Transport{
			DialContext: c.dial, TLSHandshakeTimeout: patience, MaxResponseHeaderBytes: maxBody,
			MaxIdleConns: maxSubscriptions, MaxIdleConnsPerHost: maxSubscriptions,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       patience,
	}
}

func (s *Server) post(ctx context.Context, callback string, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, callback, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := s.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, maxBody) // so that the connection can be used again
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("its callback answered %d", response.StatusCode)
	}
	return nil
}
