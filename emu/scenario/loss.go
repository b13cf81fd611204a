package scenario

import (
	"fmt"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/linkmodel"
	"github.com/vremu/vremu/linkmodel/unit"
)

// Loss is the Gilbert-Elliott model. With only Good set, losses are independent.
type Loss = linkmodel.Loss

// loss is a share of the packets, or a mapping for the Gilbert-Elliott model.
var loss = codec[Loss]{
	read: func(r *reader, value *document.Value) Loss {
		if value.Kind == document.Mapping {
			return gilbertElliott.read(r, value)
		}
		return Loss{Good: chance.read(r, value)}
	},
	write: func(l Loss) *document.Value {
		if l == (Loss{Good: l.Good}) {
			return chance.write(l.Good)
		}
		return gilbertElliott.write(l)
	},
	below: gilbertElliott.below,
	shape: either(chance.shape, gilbertElliott.shape),
}

var gilbertElliott = section(table[Loss]{
	field("to_bad", required, chance, func(l *Loss) *unit.Fraction { return &l.ToBad }),
	field("to_good", required, chance, func(l *Loss) *unit.Fraction { return &l.ToGood }),
	field("good", "0%", chance, func(l *Loss) *unit.Fraction { return &l.Good }),
	field("bad", "100%", chance, func(l *Loss) *unit.Fraction { return &l.Bad }),
}, Loss{})

var chance = scalar(func(text string) (unit.Fraction, error) {
	share, err := unit.ParseFraction(text)
	if share == 1 && !strings.Contains(text, "%") {
		return 0, refuse(fmt.Sprintf("%.60q could be 1%% or every packet", text), "write 1% or 100%")
	}
	return share, err
}, unit.Fraction.String)
