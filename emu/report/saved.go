package report

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/emu/report/internal/chart"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/linkmodel/textfile"
	"github.com/vremu/vremu/linkmodel/unit"
)

const (
	maxSavedFile = 256 << 20
	// The page embeds so many sample frames, and no more bytes of them.
	maxFrames, maxFrameBytes = 12, 16 << 20
)

func readSummary(folder string) (*result.Summary, error) {
	path := filepath.Join(folder, result.SummaryFile)
	text, err := textfile.Read(path, maxSavedFile)
	if err != nil {
		return nil, err
	}
	text, _ = textfile.JSON(text)
	// A newer format may give its fields other types, so its number is judged before any error about them.
	var summary result.Summary
	err = json.Unmarshal(text, &summary)
	switch {
	case summary.Format > result.Format:
		return nil, &textfile.Error{
			File: path, Fix: "upgrade vremu",
			Cause: fmt.Sprintf("the run has format version %d, and this vremu reads up to %d", summary.Format, result.Format),
		}
	case err != nil:
		return nil, &textfile.Error{File: path, Cause: "not a run's summary: " + err.Error()}
	case summary.Format < 1 || summary.Budget <= 0:
		return nil, &textfile.Error{File: path, Cause: "not a run's summary: it lacks format or budget_ms"}
	case !slices.Contains([]scenario.Engine{scenario.Emulator, scenario.Model}, scenario.Engine(summary.Engine)):
		return nil, &textfile.Error{File: path, Cause: fmt.Sprintf("unknown engine %.60q", summary.Engine)}
	}
	return &summary, nil
}

// setting is what a report needs of scenario.yaml. [scenario.Load] would also want the traces, content and schemes that
// the file names, which a reader of the folder may lack.
type setting struct {
	Description string
	Nodes       []placedNode
	text        string
}

type placedNode struct {
	Name, Role string
	Position   chart.Point
	Radius     unit.Metres // 0 if it has none
}

func readSetting(folder string) (setting, error) {
	text, err := textfile.Read(filepath.Join(folder, result.ScenarioFile), document.MaxFileSize)
	if err != nil {
		return setting{}, err
	}
	root, syntax := document.Parse(text)
	if syntax != nil {
		return setting{}, &textfile.Error{File: result.ScenarioFile, Line: syntax.Line, Cause: syntax.Cause}
	}
	s := setting{Description: root.TextOf("description"), text: string(text)}
	for _, node := range root.At("nodes").Children {
		position := node.Get("position")
		if position == nil || len(position.Children) != 2 {
			continue
		}
		x, errX := unit.ParseCoordinate(position.Children[0].Text)
		y, errY := unit.ParseCoordinate(position.Children[1].Text)
		if err := cmp.Or(errX, errY); err != nil {
			return setting{}, &textfile.Error{File: result.ScenarioFile, Line: position.Source.Line, Cause: err.Error()}
		}
		radius, _ := unit.ParseMetres(cmp.Or(node.Get("radio").TextOf("radius"), root.Get("radio").TextOf("radius")))
		s.Nodes = append(s.Nodes, placedNode{node.TextOf("name"), node.TextOf("role"), chart.Point{X: float64(x), Y: float64(y)}, radius})
	}
	return s, nil
}

var frameName = regexp.MustCompile(`^(\d+)ms-(.+)\.png$`)

// readFrames returns some of the saved frames, spread over the run, and how many there are.
func readFrames(folder string) (frames []picture, saved int) {
	entries, _ := os.ReadDir(filepath.Join(folder, result.FramesFolder))
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		return !e.Type().IsRegular() || !strings.HasSuffix(e.Name(), ".png")
	})
	count, room := min(len(entries), maxFrames), int64(maxFrameBytes)
	for i := range count {
		entry := entries[i*len(entries)/count]
		if info, err := entry.Info(); err != nil || info.Size() > room {
			continue
		}
		data, err := os.ReadFile(filepath.Join(folder, result.FramesFolder, entry.Name()))
		if err != nil {
			continue
		}
		if _, err := png.DecodeConfig(bytes.NewReader(data)); err != nil {
			continue
		}
		caption := entry.Name()
		if parts := frameName.FindStringSubmatch(caption); parts != nil {
			milliseconds, _ := strconv.ParseFloat(parts[1], 64)
			caption = fmt.Sprintf("%s at %.2f s", parts[2], milliseconds/1000)
		}
		frames, room = append(frames, picture{Caption: caption, Source: dataURL("image/png", data)}), room-int64(len(data))
	}
	return frames, len(entries)
}

func dataURL(mediaType string, data []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(data))
}
