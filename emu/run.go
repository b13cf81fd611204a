package emu

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/vremu/vremu/emu/internal/hostwatch"
	"github.com/vremu/vremu/emu/result"
	"github.com/vremu/vremu/emu/scenario"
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
	if err := o.checkInspection(s); err != nil {
		return nil, err
	}
	if err := o.checkNamespaces(s); err != nil {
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
			for _, made := range o.made {
				_ = os.RemoveAll(made)
			}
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
		Host:  hostwatch.Describe(),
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
