// Package footage reads a user's picture or video as a series of 4:2:0 frames.
package footage

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	_ "image/jpeg" // an input format
	_ "image/png"  // an input format
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/vremu/vremu/nodes/media/internal/picture"
)

// MaxPixels keeps a header from asking for gigabytes.
const MaxPixels = 16384 * 8192

// containers are those that hold their own video. Playlists, which name other files, are left out.
const containers = "mov,matroska,avi,mpegts,mpeg,flv,ogg,mxf,ivf,h264,hevc,yuv4mpegpipe"

// Footage is an open picture or video.
type Footage struct {
	// Size is as stored. PixelAspect is a pixel's width over its height.
	Size        image.Point
	PixelAspect float64

	still      image.Image // until it has been read
	ffmpeg     *exec.Cmd
	frames     *bufio.Reader
	frame      *image.YCbCr
	complaints firstBytes
}

// Open reads a JPEG or PNG picture as one frame. Anything else goes to ffmpeg, which gives the frame at the start of
// each period, up to most frames.
func Open(ctx context.Context, path string, period time.Duration, most int) (*Footage, error) {
	if stat, err := os.Stat(path); err != nil {
		return nil, err
	} else if !stat.Mode().IsRegular() || stat.Size() == 0 {
		return nil, fmt.Errorf("%s is empty or no regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f := &Footage{PixelAspect: 1}
	config, _, err := image.DecodeConfig(file)
	switch {
	case errors.Is(err, image.ErrFormat):
		err = f.startVideo(ctx, path, period, most)
	case err == nil:
		if err = f.setSize(config.Width, config.Height); err == nil {
			f.still, _, err = image.Decode(io.NewSectionReader(file, 0, 1<<62))
		}
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

func (f *Footage) setSize(width, height int) error {
	if min(width, height) < 1 || float64(width)*float64(height) > MaxPixels {
		return fmt.Errorf("it is %dx%d, but the limit is %d pixels", width, height, MaxPixels)
	}
	f.Size = image.Pt(width, height)
	return nil
}

func (f *Footage) startVideo(ctx context.Context, path string, period time.Duration, most int) error {
	program, err := exec.LookPath("ffmpeg")
	if err != nil {
		return errors.New("it is no JPEG or PNG picture, and video needs ffmpeg on the PATH (apt install ffmpeg)")
	}
	if path, err = filepath.Abs(path); err != nil {
		return err
	}
	filter := fmt.Sprintf("setpts=PTS-STARTPTS,fps=fps=%.9f:round=up,"+
		"scale=out_range=full:out_color_matrix=bt601,format=yuv420p",
		1/period.Seconds())
	ffmpeg := exec.CommandContext(ctx, program, "-nostdin", "-v", "error", "-xerror", "-protocol_whitelist", "file",
		"-format_whitelist", containers, "-max_pixels", strconv.Itoa(MaxPixels), "-i", "file:"+path,
		"-map", "0:V:0", "-vf", filter, "-frames:v", strconv.Itoa(most), "-f", "yuv4mpegpipe", "pipe:1")
	ffmpeg.Stderr = &f.complaints
	output, err := ffmpeg.StdoutPipe()
	if err == nil {
		err = ffmpeg.Start()
	}
	if err != nil {
		return err
	}
	f.ffmpeg, f.frames = ffmpeg, bufio.NewReader(output)
	header, err := f.frames.ReadString('\n')
	if err != nil {
		return errors.Join(errors.New("it is no JPEG or PNG picture, and no video that ffmpeg can read"), f.wait())
	}
	var width, height int
	for _, field := range strings.Fields(header) {
		switch field[0] {
		case 'W':
			width, _ = strconv.Atoi(field[1:]) // setSize refuses what is unreadable
		case 'H':
			height, _ = strconv.Atoi(field[1:])
		case 'A':
			var across, down float64
			if _, err := fmt.Sscanf(field, "A%f:%f", &across, &down); err == nil && across > 0 && down > 0 {
				f.PixelAspect = across / down
			}
		}
	}
	return f.setSize(width, height)
}

// Next returns a frame that is valid until the next call, or [io.EOF] after the last.
func (f *Footage) Next() (image.Image, error) {
	if still := f.still; still != nil {
		f.still = nil
		return still, nil
	}
	if f.ffmpeg == nil {
		return nil, io.EOF
	}
	f.frame = picture.Reshape(f.frame, f.Size)
	_, err := f.frames.ReadString('\n')
	for _, plane := range [...][]uint8{f.frame.Y, f.frame.Cb, f.frame.Cr} {
		if err == nil {
			_, err = io.ReadFull(f.frames, plane)
		}
	}
	if err == nil {
		return f.frame, nil
	}
	if failure := f.wait(); failure != nil {
		return nil, failure
	}
	return nil, err
}

func (f *Footage) wait() error {
	err := f.ffmpeg.Wait()
	f.ffmpeg = nil
	if err != nil {
		return fmt.Errorf("ffmpeg failed (%w): %s", err, bytes.TrimSpace(f.complaints))
	}
	return nil
}

// Close ends ffmpeg if it is running, and waits for it.
func (f *Footage) Close() {
	if f.ffmpeg != nil {
		_ = f.ffmpeg.Process.Kill() // it may have ended already
		_ = f.wait()
	}
}

// firstBytes keeps the start of what is written to it.
type firstBytes []byte

func (b *firstBytes) Write(data []byte) (int, error) {
	const kept = 600
	*b = append(*b, data[:min(len(data), kept-len(*b))]...)
	return len(data), nil
}
