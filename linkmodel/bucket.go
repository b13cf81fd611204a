package linkmodel

import (
	"time"

	"golang.org/x/time/rate"

	"github.com/vremu/vremu/linkmodel/unit"
)

// bucket is a token bucket in logical time. A packet leaves, all at once, when there are tokens for it.
type bucket struct {
	limiter *rate.Limiter
}

// instant maps logical time onto the limiter's. It avoids the zero Time, which the limiter treats specially.
func instant(t time.Duration) time.Time { return time.Unix(0, 0).Add(t) }

func newBucket(fill unit.Rate, burst unit.Size) *bucket {
	return &bucket{limiter: rate.NewLimiter(rate.Limit(fill/8), int(burst))}
}

func (b *bucket) set(now time.Duration, fill unit.Rate, burst unit.Size) {
	b.limiter.SetLimitAt(instant(now), rate.Limit(fill/8))
	b.limiter.SetBurstAt(instant(now), int(burst))
}

// readyAt returns when there will be tokens for size. It takes none, so that the rate can still change meanwhile.
func (b *bucket) readyAt(now time.Duration, size unit.Size) time.Duration {
	missing := float64(size) - b.limiter.TokensAt(instant(now))
	if missing <= 0 {
		return now
	}
	return later(now, CeilNanoseconds(missing/float64(b.limiter.Limit())*float64(time.Second)))
}

func (b *bucket) take(now time.Duration, size unit.Size) { b.limiter.ReserveN(instant(now), int(size)) }
