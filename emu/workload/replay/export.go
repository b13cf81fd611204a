package replay

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// export numbers items from 1, in the order that they are first asked for.
type export struct {
	ids map[content.Item]uint64
}

func (e export) id(item content.Item) uint64 {
	if e.ids[item] == 0 {
		e.ids[item] = uint64(len(e.ids) + 1)
	}
	return e.ids[item]
}

// WriteCSV writes the columns time (whole seconds), obj_id and obj_size, under a header.
func WriteCSV(w io.Writer, requests []Request, sizeOf func(content.Item) unit.Size) error {
	out, e := bufio.NewWriter(w), export{ids: map[content.Item]uint64{}}
	fmt.Fprintln(out, "time,obj_id,obj_size")
	for _, request := range requests {
		fmt.Fprintf(out, "%d,%d,%d\n", request.Due/time.Second, e.id(request.Item), sizeOf(request.Item))
	}
	return out.Flush()
}

// WriteOracleGeneral writes libCacheSim's binary format. A record is 24 bytes, little-endian: seconds (32 bits), id
// (64), size (32), and the place of the item's next request (64), counted from 1, or -1 if there is none.
func WriteOracleGeneral(w io.Writer, requests []Request, sizeOf func(content.Item) unit.Size) error {
	next, later := make([]int64, len(requests)), map[content.Item]int64{}
	for i := len(requests) - 1; i >= 0; i-- {
		next[i] = later[requests[i].Item]
		if next[i] == 0 {
			next[i] = -1
		}
		later[requests[i].Item] = int64(i + 1)
	}
	out, e := bufio.NewWriter(w), export{ids: map[content.Item]uint64{}}
	for i, request := range requests {
		size := sizeOf(request.Item)
		if size > math.MaxUint32 {
			return fmt.Errorf("an item of %v is too large for the oracleGeneral format; export CSV", size)
		}
		record := binary.LittleEndian.AppendUint32(out.AvailableBuffer(), uint32(request.Due/time.Second))
		record = binary.LittleEndian.AppendUint64(record, e.id(request.Item))
		record = binary.LittleEndian.AppendUint32(record, uint32(size))
		_, _ = out.Write(binary.LittleEndian.AppendUint64(record, uint64(next[i]))) // Flush reports it
	}
	return out.Flush()
}
