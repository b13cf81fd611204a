package sweep

import "embed"

// superseded holds, in a folder for each release, the built-in scenarios that have changed since. A sweep's folder names
// its scenario and keeps only a digest of it, so a sweep that such a release began needs the text that it had.
//
//go:embed superseded
var superseded embed.FS

// planFor is plan, unless the folder holds the same sweep of an earlier edition of a built-in scenario.
func (d *Definition) planFor(folder string) (*plan, error) {
	current, err := d.plan(nil)
	stored, unreadable := readManifest(folder)
	if unreadable != nil || err == nil && current.digest() == stored.Scenarios {
		return current, err
	}
	releases, _ := superseded.ReadDir("superseded") // it is embedded
	for _, release := range releases {
		text, missing := superseded.ReadFile("superseded/" + release.Name() + "/" + d.Scenario + ".yaml")
		if missing != nil {
			continue
		}
		if earlier, err := d.plan(text); err == nil && earlier.digest() == stored.Scenarios {
			earlier.warnings = append(earlier.warnings, "the built-in scenario "+d.Scenario+" has changed since this sweep began; it goes on with the one that it had")
			return earlier, nil
		}
	}
	return current, err
}
