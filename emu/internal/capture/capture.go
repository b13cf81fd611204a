// Package capture saves the packets that links deliver as pcapng files, without making them wait for the disk.
package capture

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/vremu/vremu/linkmodel"
)

const (
	// Packets gather in memory for one period, up to these limits.
	flushPeriod    = 20 * time.Millisecond
	backlogBytes   = 16 << 20
	backlogPackets = 1 << 15
)

// Capture is a folder of capture files. Tap every link, then Start, and Close at the end.
type Capture struct {
	folder  string
	files   map[string]*file
	stop    chan struct{}
	writing sync.WaitGroup
	err     error

	mu      sync.Mutex
	filling *backlog
	missed  int
}

type file struct {
	*os.File
	blocks *pcapgo.NgWriter
}

type backlog struct {
	records []record
	data    []byte
}

type record struct {
	file     *file
	way      int
	at       time.Duration
	from, to netip.AddrPort
	data     []byte
}

func newBacklog() *backlog {
	return &backlog{records: make([]record, 0, backlogPackets), data: make([]byte, 0, backlogBytes)}
}

// New captures into a folder that exists.
func New(folder string) *Capture {
	return &Capture{folder: folder, files: map[string]*file{}, stop: make(chan struct{}), filling: newBacklog()}
}

// Tap makes a link one interface, called way, of the file called name.
func (c *Capture) Tap(link *linkmodel.Link, name, way string) error {
	f, index, err := c.addInterface(name, pcapgo.NgInterface{Name: way, LinkType: layers.LinkTypeRaw, TimestampResolution: 9})
	if err != nil {
		return fmt.Errorf("capturing %s: %w", name, err)
	}
	link.Tap(func(p *linkmodel.Packet) {
		c.mu.Lock()
		defer c.mu.Unlock()
		b, start := c.filling, len(c.filling.data)
		if len(b.records) == backlogPackets || start+len(p.Data()) > backlogBytes {
			c.missed++
			return
		}
		b.data = append(b.data, p.Data()...)
		b.records = append(b.records, record{f, index, p.Due, p.Route().From, p.Route().To, b.data[start:]})
	})
	return nil
}

func (c *Capture) addInterface(name string, way pcapgo.NgInterface) (f *file, index int, err error) {
	if f = c.files[name]; f != nil {
		index, err = f.blocks.AddInterface(way)
		return f, index, err
	}
	f = &file{}
	if f.File, err = os.OpenFile(filepath.Join(c.folder, name+".pcapng"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, 0, err
	}
	f.blocks, err = pcapgo.NewNgWriterInterface(f, way, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "vremu"}})
	if err != nil {
		return nil, 0, errors.Join(err, f.Close())
	}
	c.files[name] = f
	return f, 0, nil
}

// Start begins to write. The network's time 0 is stamped as epoch.
func (c *Capture) Start(epoch time.Time) {
	c.writing.Go(func() {
		ticker := time.NewTicker(flushPeriod)
		defer ticker.Stop()
		for full, last := newBacklog(), false; !last && c.err == nil; {
			select {
			case <-ticker.C:
			case <-c.stop:
				last = true
			}
			c.mu.Lock()
			full, c.filling = c.filling, full
			c.mu.Unlock()
			c.err = full.write(epoch)
			full.records, full.data = full.records[:0], full.data[:0]
		}
	})
}

func (b *backlog) write(epoch time.Time) error {
	packet := gopacket.NewSerializeBuffer()
	for _, r := range b.records {
		data := r.data
		if r.from.IsValid() {
			ip := &layers.IPv4{
				Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolUDP,
				SrcIP: r.from.Addr().AsSlice(), DstIP: r.to.Addr().AsSlice(),
			}
			udp := &layers.UDP{SrcPort: layers.UDPPort(r.from.Port()), DstPort: layers.UDPPort(r.to.Port())}
			options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
			if err := errors.Join(udp.SetNetworkLayerForChecksum(ip),
				gopacket.SerializeLayers(packet, options, ip, udp, gopacket.Payload(data))); err != nil {
				return err
			}
			data = packet.Bytes()
		}
		info := gopacket.CaptureInfo{Timestamp: epoch.Add(r.at), CaptureLength: len(data), Length: len(data), InterfaceIndex: r.way}
		if err := r.file.blocks.WritePacket(info, data); err != nil {
			return err
		}
	}
	return nil
}

// Close completes the files, and returns how many packets were left out because the disk did not keep up.
// The links must have stopped.
func (c *Capture) Close() (missed int, err error) {
	close(c.stop)
	c.writing.Wait()
	err = c.err
	for _, f := range c.files {
		if closeErr := errors.Join(f.blocks.Flush(), f.Close()); err == nil {
			err = closeErr
		}
	}
	return c.missed, err
}
