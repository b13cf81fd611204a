package probe

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Goodput returns the rate at which one QUIC stream crosses the path over a time, after a fifth as much to warm up.
func (p Path) Goodput(ctx context.Context, over time.Duration) (unit.Rate, error) {
	serverTLS, clientTLS, err := newTLS()
	if err != nil {
		return 0, err
	}
	const window = 32 << 20
	config := &quic.Config{
		InitialStreamReceiveWindow: window, MaxStreamReceiveWindow: window,
		InitialConnectionReceiveWindow: window, MaxConnectionReceiveWindow: window,
		InitialPacketSize: 1452, DisablePathMTUDiscovery: true,
	}
	var sending sync.WaitGroup
	defer sending.Wait()
	server, client := &quic.Transport{Conn: p.From}, &quic.Transport{Conn: p.To}
	// The receiver reads as a node does.
	var receiver atomic.Pointer[quic.Conn]
	if shaped, ok := p.To.(*linkmodel.Socket); ok {
		client.Conn = shaped.Patient(func() int64 {
			if conn := receiver.Load(); conn != nil {
				return int64(conn.ConnectionStats().BytesReceived)
			}
			return 0
		})
	}
	defer server.Close()
	defer client.Close()
	listener, err := server.Listen(serverTLS, config)
	if err != nil {
		return 0, err
	}
	sending.Go(func() { sendForever(ctx, listener) })

	conn, err := client.Dial(ctx, p.From.LocalAddr(), clientTLS, config)
	if err != nil {
		return 0, err
	}
	receiver.Store(conn)
	stream, err := conn.AcceptUniStream(ctx)
	if err != nil {
		return 0, err
	}
	var rate unit.Rate
	for _, length := range []time.Duration{over / 5, over} {
		start := time.Now()
		_ = stream.SetReadDeadline(start.Add(length))
		received, err := io.Copy(io.Discard, stream)
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return 0, errors.Join(io.ErrUnexpectedEOF, err)
		}
		rate = unit.RateOf(unit.Size(received), time.Since(start))
	}
	return rate, ctx.Err()
}

// sendForever leaves errors to the receiver, which sees their effect.
func sendForever(ctx context.Context, listener *quic.Listener) {
	conn, err := listener.Accept(ctx)
	if err != nil {
		return
	}
	stream, err := conn.OpenUniStream()
	for block := make([]byte, 256<<10); err == nil; {
		_, err = stream.Write(block)
	}
}

func newTLS() (server, client *tls.Config, err error) {
	const name = "probe.vremu.test"
	public, private, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, nil, err
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		return nil, nil, err
	}
	roots, protocols := x509.NewCertPool(), []string{"probe"}
	roots.AddCert(certificate)
	return &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}, NextProtos: protocols},
		&tls.Config{RootCAs: roots, ServerName: name, NextProtos: protocols}, nil
}
