package report

import (
	"bytes"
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

	"go.yaml.in/yaml/v3"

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
	Radio       savedRadio
	Nodes       []struct {
		Name, Role string
		Position   []savedMetres
		Radio      savedRadio
	}
	text string
}

type savedRadio struct{ Radius string }

type savedMetres unit.Metres

func (m *savedMetres) UnmarshalText(text []byte) error {
	metres, err := unit.ParseCoordinate(string(text))
	*m = savedMetres(metres)
	return err
}

func readSetting(folder string) (setting, error) {
	text, err := textfile.Read(filepath.Join(folder, result.ScenarioFile), maxSavedFile)
	if err != nil {
		return setting{}, err
	}
	s := setting{text: string(text)}
	if err := yaml.Unmarshal(text, &s); err != nil {
		return setting{}, fmt.Errorf("%s: %w", result.ScenarioFile, err)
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
