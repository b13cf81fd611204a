package emu

import (
	"context"
	"errors"
	"fmt"

	"github.com/vremu/vremu/emu/internal/export"
	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/internal/testbed"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
	"github.com/vremu/vremu/emu/workload/replay"
	"github.com/vremu/vremu/linkmodel/unit"
	"github.com/vremu/vremu/nodes/content"
)

// Run runs a scenario on its engine. If ctx ends while requests are being issued, it returns what was measured so far,
// marked partial, and no error. An invalid audit and a missed expectation are in the summary, and are not errors.
// If the run's folder cannot be written, the run ends there, and Run returns both the summary and the error.
func Run(ctx context.Context, s *scenario.Scenario, with ...Option) (*result.Summary, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if err := s.Runnable(); err != nil {
		return nil, err
	}
	var o options
	for _, option := range with {
		option(&o)
	}
	o.inspection.Folder = o.folder
	if err := o.inspection.Check(s); err != nil {
		return nil, err
	}
	if err := testbed.CheckNamespaces(s, o.namespaces); err != nil {
		return nil, err
	}
	var folder *result.Folder
	if o.folder != "" {
		var err error
		if folder, err = result.Create(o.folder, s.YAML()); err != nil {
			return nil, err
		}
	}

	summary := newSummary(s)
	if err := runEngine(ctx, s, &o, folder, summary); err != nil {
		switch {
		case folder != nil && summary.Requests.Issued == 0:
			o.inspection.Discard()
			folder.Discard()
		case folder != nil:
			err = errors.Join(err, folder.Close())
		}
		return nil, err
	}
	summary.Expect = check(s.Expect, summary)
	if folder != nil {
		if err := folder.Finish(summary); err != nil {
			return summary, fmt.Errorf("%s is incomplete, and has no %s: %w", o.folder, result.SummaryFile, err)
		}
	}
	return summary, nil
}

func newSummary(s *scenario.Scenario) *result.Summary {
	summary := &result.Summary{
		Format: result.Format, Version: Version(), Scenario: s.Name, Scheme: s.Scheme.Name, Seed: s.Seed, Dilation: s.Dilation,
		Host: hostwatch.Describe(), Warnings: append([]string{}, s.Warnings()...),
		Media: result.Media{Kind: string(s.Content.Kind), Pool: s.Content.Pool},
	}
	for _, level := range s.Content.Levels {
		summary.Media.Frames = append(summary.Media.Frames, level.String())
	}
	return summary
}

func check(expectations []scenario.Expectation, summary *result.Summary) []result.Check {
	checks := []result.Check{}
	for _, expectation := range expectations {
		verdict := result.Check{Expectation: expectation.String()}
		if value, measured := summary.Field(expectation.Field); measured {
			verdict.Value, verdict.Met = &value, expectation.Holds(value)
		}
		checks = append(checks, verdict)
	}
	return checks
}

// Requested returns what a saved run's UEs asked for, in order, a viewport as its tiles, and the size of each item.
// If cell is not empty, it keeps the requests that came through that cell.
func Requested(ctx context.Context, folder, cell string) ([]replay.Request, func(content.Item) unit.Size, error) {
	return export.Requested(ctx, folder, cell)
}
