package codec

import (
	"bytes"
	"fmt"
	"image"
	"math"
	"strings"
)

// standard is what sets H.264 and HEVC apart.
type standard struct {
	id     uint8
	name   string // also that of ffmpeg's decoder
	fourCC string
	// library is ffmpeg's encoder. It takes settings, in which %d is the quantiser, after settingsFlag.
	library, settingsFlag, settings string
	// startsPicture reports whether a NAL unit of three bytes or more is a picture's first slice, and of an IDR picture.
	startsPicture func(unit []byte) (starts, idr bool)
}

var h264 = standard{
	id: h264ID, name: "h264", fourCC: "H264", library: "libx264", settingsFlag: "-x264-params",
	settings: "qp=%d:ipratio=1:keyint=1:cabac=0:threads=1:fullrange=on:colormatrix=smpte170m",
	startsPicture: func(unit []byte) (bool, bool) {
		kind := unit[0] & 31
		return kind >= 1 && kind <= 5 && unit[1] >= 128, kind == 5
	},
}

var hevc = standard{
	id: hevcID, name: "hevc", fourCC: "HEVC", library: "libx265", settingsFlag: "-x265-params",
	settings: "qp=%d:ipratio=1:keyint=1:pools=none:frame-threads=1:wpp=0:range=full:colormatrix=smpte170m:" +
		"info=0:log-level=error",
	startsPicture: func(unit []byte) (bool, bool) {
		kind := unit[0] >> 1 & 63
		return kind < 32 && unit[2] >= 128, kind == 19 || kind == 20
	},
}

// quantiser returns the QP whose step grows as JPEG's does with falling quality. Six more QP double the step.
func quantiser(quality int) int {
	const qpAt80, percentAt80 = 26, 40
	percent := float64(200 - 2*quality)
	if quality < 50 {
		percent = 5000 / float64(quality)
	}
	return int(math.Round(min(max(qpAt80+6*math.Log2(percent/percentAt80), 1), 51)))
}

// Probing would wait for more pictures, and without -xerror a bad picture would get no answer at all.
const (
	inputFlags  = "-nostdin -nostats -v error -xerror -filter_threads 1 -probesize 32 -analyzeduration 0 -threads 1"
	outputFlags = "-threads 1 -flush_packets 1 -f avi pipe:1"
)

func (s *standard) encoderArguments(size image.Point, qp int) []string {
	return strings.Fields(fmt.Sprintf("%s -f rawvideo -pixel_format yuv420p -video_size %dx%d -framerate %d -i pipe:0 "+
		"-c:v %s -preset ultrafast -tune zerolatency %s %s -tag:v %s %s",
		inputFlags, size.X, size.Y, frameRate, s.library, s.settingsFlag, fmt.Sprintf(s.settings, qp), s.fourCC, outputFlags))
}

func (s *standard) decoderArguments(size image.Point) []string {
	// ffmpeg would rescale a picture of another size. This crop keeps the right size whole and fails on any other.
	// The limit on pixels leaves room for the padding of coded pictures.
	const padding = 128
	return strings.Fields(fmt.Sprintf("%s -flags low_delay -err_detect explode -max_pixels %d -f ivf -c:v %s -i pipe:0 "+
		"-vf crop=w='iw*eq(iw,%d)*eq(ih,%d)',format=yuv420p|yuvj420p -c:v rawvideo %s",
		inputFlags, (size.X+padding)*(size.Y+padding), s.name, size.X, size.Y, outputFlags))
}

// isOnePicture reports whether an Annex B stream holds one IDR picture and no other. With none a decoder would never
// answer, and with two each later answer would be the picture before.
func (s *standard) isOnePicture(stream []byte) bool {
	pictures := 0
	for unit := range bytes.SplitSeq(stream, []byte{0, 0, 1}) {
		if len(unit) < 3 {
			continue
		}
		if starts, idr := s.startsPicture(unit); starts && !idr {
			return false
		} else if starts {
			pictures++
		}
	}
	return pictures == 1
}
