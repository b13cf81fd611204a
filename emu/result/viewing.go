package result

import "github.com/vremu/vremu/linkmodel/unit"

// Viewing is what viewers saw. Each part is nil, or empty, where it does not apply.
type Viewing struct {
	// ViewPSNR is measured against the true picture, for delivered views by the distance of their references.
	ViewPSNR []ViewPSNR `json:"view_psnr"`
	// ViewportPSNR is measured on samples of what headsets displayed, late tiles repeated.
	ViewportPSNR *ViewportPSNR `json:"viewport_psnr_db"`
	Warp         *Warp         `json:"warp"`
	Player       *Player       `json:"player"`
}

// ViewPSNR is the mean luma PSNR of a sample of views. Distance 0 stands for those that were not synthesised.
type ViewPSNR struct {
	Distance int     `json:"reference_distance"`
	Samples  int     `json:"samples"`
	PSNR     unit.DB `json:"psnr_db"`
}

// ViewportPSNR is luma PSNR over time.
type ViewportPSNR struct {
	Samples int `json:"samples"`
	// Blank counts further samples, at which a headset had nothing to show. They have no PSNR.
	Blank int     `json:"blank"`
	Mean  unit.DB `json:"mean"`
	Min   unit.DB `json:"min"`
	// Deviation is the standard deviation about each UE's own mean.
	Deviation unit.DB `json:"deviation"`
}

// Warp is the reprojection at the UEs. Its latency is not MTP: a warp shows old content from a new pose.
type Warp struct {
	// Latency runs from the instant a pose was due to the warped picture.
	Latency *Distribution `json:"latency_ms"`
	Done    int           `json:"done"`
	// Missed counts warps that were skipped because the one before was not over.
	Missed int `json:"missed"`
}

// Player is the mean over the UEs' players.
type Player struct {
	// Startup is per video; the others are per run. A wait that is not over counts up to the end of the run.
	Startup     Milliseconds `json:"startup_ms"`
	Rebuffering Milliseconds `json:"rebuffering_ms"`
	Stalls      float64      `json:"stalls"`
	Switches    float64      `json:"switches"`
	Bitrate     float64      `json:"bitrate_mbit_s"`
	QoE         float64      `json:"qoe"`
}
