// Package metrics serves Prometheus metrics while a run or a lab is going. docs/metrics.md lists them.
package metrics

import (
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Path is where the metrics are served.
const Path = "/metrics"

// Serve answers scrapes on a listener, which it takes over, until stop is called.
func Serve(listener net.Listener, collectors ...prometheus.Collector) (stop func(), err error) {
	registry := prometheus.NewRegistry()
	for _, collector := range collectors {
		if err := registry.Register(collector); err != nil {
			return nil, errors.Join(err, listener.Close())
		}
	}
	routes := http.NewServeMux()
	// A scrape takes CPU time from the run, so there are few at once and none is compressed.
	routes.Handle("GET "+Path, promhttp.HandlerFor(registry,
		promhttp.HandlerOpts{MaxRequestsInFlight: 4, DisableCompression: true}))
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second,
		IdleTimeout: 5 * time.Minute}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		_ = server.Serve(listener) // a run outlives its metrics
	}()
	return func() {
		_ = server.Close()
		<-stopped
	}, nil
}
