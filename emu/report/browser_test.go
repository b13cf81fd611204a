package report

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/vremu/vremu/linkmodel/testenv"
)

// inspector opens each page at the width of a phone and of a desk, with everything unfolded, and writes what it finds.
const inspector = `<!DOCTYPE html><link rel="icon" href="data:,">
<iframe src="run" width="320"></iframe><iframe src="run" width="1200"></iframe>
<iframe src="sweep" width="320"></iframe><iframe src="sweep" width="1200"></iframe>
<script>onload = () => {
  const found = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, root = page.documentElement, images = [...page.images];
    page.querySelectorAll("details").forEach(d => d.open = true);
    return {
      Page: frame.getAttribute("src"), Width: +frame.width, Overflow: root.scrollWidth - root.clientWidth, Ran: !!window.ran,
      Title: page.querySelector("h1").textContent, Description: page.querySelector("#description").textContent,
      Images: images.length, Broken: images.filter(i => !i.naturalWidth).length, Scripts: page.scripts.length,
      Redrawn: images.filter(i => i.currentSrc != i.src).length,
      Fetched: frame.contentWindow.performance.getEntriesByType("resource").map(r => r.name),
    };
  });
  document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(found);
}</script>`

func TestPagesInChromium(t *testing.T) {
	chromium := testenv.Tool(t, "chromium")
	pages := map[string]string{"/": inspector}
	for path, folder := range map[string]string{"/run": savedRun(t, fiveRequests, nil), "/sweep": savedSweep(t)} {
		// The page's policy would hide a fault in its escaping, so it is switched off.
		page := written(t, folder)
		wantAll(t, page, `"Content-Security-Policy" content="default-src 'none';`)
		pages[path] = strings.Replace(page, "Content-Security-Policy", "", 1)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if pages[r.URL.Path] == "" {
			t.Errorf("a page asked for %s", r.URL)
		}
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprint(w, pages[r.URL.Path])
	}))
	defer server.Close()

	// Chromium's children may still write here as the test ends, which would fail the clean-up of t.TempDir.
	profile, err := os.MkdirTemp("", "chromium") //nolint:usetesting // see above
	must(t, err)
	defer os.RemoveAll(profile)
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--no-proxy-server", "--user-data-dir=" + profile,
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--dump-dom", server.URL,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var complaints strings.Builder
	browser := exec.CommandContext(ctx, chromium, args...)
	browser.Stderr, browser.WaitDelay = &complaints, 10*time.Second
	dom, err := browser.Output()
	output := regexp.MustCompile(`<output>(.*)</output>`).FindSubmatch(dom)
	if output == nil {
		t.Fatalf("Chromium gave no findings: %v\n%s\n%s", err, dom, &complaints)
	}
	var findings []struct {
		Page, Title, Description                          string
		Width, Overflow, Images, Broken, Redrawn, Scripts int
		Ran                                               bool
		Fetched                                           []string
	}
	must(t, json.Unmarshal([]byte(html.UnescapeString(string(output[1]))), &findings))
	if len(findings) != 4 {
		t.Fatalf("found %+v", findings)
	}
	for _, f := range findings {
		if f.Overflow > 0 || len(f.Fetched) > 0 || f.Images < 2 || f.Broken > 0 {
			t.Errorf("the page overflows, fetches, or lacks its pictures: %+v", f)
		}
		if f.Ran || f.Scripts > 0 || !strings.HasPrefix(f.Description, hostile) || f.Page == "run" && f.Title != hostile {
			t.Errorf("a name did not stay text: %+v", f)
		}
		if f.Page == "run" && (f.Redrawn > 0) != (f.Width == 320) {
			t.Errorf("wide plots are to be redrawn on phones, and only there: %+v", f)
		}
	}
}
