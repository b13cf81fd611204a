// Package capture saves the packets that links deliver as pcapng files, without making them wait for the disk.
package capture

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"time"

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
	blocks     *bufio.Writer
	interfaces int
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
	f, index, err := c.addInterface(name, way)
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

func (c *Capture) addInterface(name, way string) (f *file, index int, err error) {
	f = c.files[name]
	if f == nil {
		created, err := os.OpenFile(filepath.Join(c.folder, name+".pcapng"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return nil, 0, err
		}
		f = &file{File: created, blocks: bufio.NewWriter(created)}
		c.files[name] = f
		_, _ = f.blocks.Write(appendSectionHeader(nil, "vremu")) // an error stays with the writer
	}
	f.interfaces++
	_, err = f.blocks.Write(appendInterface(nil, way))
	return f, f.interfaces - 1, err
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
	var datagram, block []byte
	for _, r := range b.records {
		packet := r.data
		if r.from.IsValid() {
			datagram = appendUDP(datagram[:0], r.from, r.to, r.data)
			packet = datagram
		}
		block = appendPacket(block[:0], r.way, epoch.Add(r.at), packet)
		if _, err := r.file.blocks.Write(block); err != nil {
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
		err = cmp.Or(err, errors.Join(f.blocks.Flush(), f.Close()))
	}
	return c.missed, err
}
