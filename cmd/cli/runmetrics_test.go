package cli

import (
	"context"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"
)

// metricsAnnouncement passes on the URL that a run prints.
type metricsAnnouncement chan string

func (a metricsAnnouncement) Write(line []byte) (int, error) {
	if url, found := strings.CutPrefix(string(line), "Metrics at "); found {
		a <- strings.TrimSpace(url)
	}
	return len(line), nil
}

func TestRunServesMetricsWhileItGoes(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	args := []string{"run", scenarioFile(t, briefRun), "--set", "duration=1min", "--metrics", "127.0.0.1:0", "--out", t.TempDir()}
	announced, ended := make(metricsAnnouncement, 1), make(chan struct{})
	go func() {
		defer close(announced)
		defer close(ended)
		execute(ctx, args, io.Discard, announced)
	}()
	url := <-announced
	if !regexp.MustCompile(`^http://127\.0\.0\.1:[1-9]\d*/metrics$`).MatchString(url) {
		t.Fatalf("announced %q", url)
	}
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	scrape := func() (string, error) {
		response, err := client.Get(url)
		if err != nil {
			return "", err
		}
		defer response.Body.Close()
		page, err := io.ReadAll(response.Body)
		return string(page), err
	}
	for counted := regexp.MustCompile(`vremu_requests_total{status="completed"} [1-9]`); ; time.Sleep(50 * time.Millisecond) {
		if page, err := scrape(); err != nil {
			t.Fatal(err)
		} else if counted.MatchString(page) {
			break
		}
	}
	cancel()
	<-ended
}

func TestMetricsStayOnLoopback(t *testing.T) {
	code, _, stderr := vremu(t, "run", scenarioFile(t, briefRun), "--metrics", "0.0.0.0:0", "--out", t.TempDir())
	if code != exitBadInput || !strings.Contains(stderr, "--metrics: 0.0.0.0 is not a loopback address") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}
