package rni

import (
	"testing"

	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/radio"
)

func TestACellsDiscardRateIsOverAllItsPackets(t *testing.T) {
	packets := func(count int64) linkmodel.Tally { return linkmodel.Tally{Packets: count} }
	readings := []radio.Reading{
		{Down: radio.Flow{Period: linkmodel.Counters{Offered: packets(10), QueueDrops: packets(5), Backlogged: 1}}},
		{Down: radio.Flow{Period: linkmodel.Counters{Offered: packets(40), DownDrops: packets(2)}}},
	}
	cell := metrics{}
	cell.addCell("dl", 0, readings, func(r radio.Reading) radio.Flow { return r.Down })
	if cell["dl_nongbr_pdr_cell"] != 14 || cell["number_of_active_ue_dl_nongbr_cell"] != 1 {
		t.Errorf("7 of 50 packets were discarded and one UE waited, but got %v", cell)
	}
}
