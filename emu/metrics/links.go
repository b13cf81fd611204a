package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/vremu/vremu/emu/result"
)

var (
	linkLabels  = []string{"link", "from", "to", "fate"}
	linkPackets = prometheus.NewDesc("vremu_link_packets_total", "IP packets that have left one direction of a link.",
		linkLabels, nil)
	linkBytes = prometheus.NewDesc("vremu_link_bytes_total", "IP bytes that have left one direction of a link.", linkLabels, nil)
)

// Links is a collector of links' counters. It is called at each scrape, perhaps from several goroutines, and returns
// each direction's totals so far.
type Links func() []result.Link

// Describe is for [prometheus.Collector].
func (Links) Describe(out chan<- *prometheus.Desc) {
	out <- linkPackets
	out <- linkBytes
}

// Collect is for [prometheus.Collector].
func (read Links) Collect(out chan<- prometheus.Metric) {
	for _, link := range read() {
		for fate, traffic := range map[string]result.Traffic{
			"delivered": link.Delivered, "queue_drop": link.QueueDrops, "lost": link.Lost, "down_drop": link.DownDrops,
		} {
			labels := []string{link.Name, link.From, link.To, fate}
			out <- prometheus.MustNewConstMetric(linkPackets, prometheus.CounterValue, float64(traffic.Packets), labels...)
			out <- prometheus.MustNewConstMetric(linkBytes, prometheus.CounterValue, float64(traffic.Bytes), labels...)
		}
	}
}
