package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/vremu/vremu/linkmodel/testenv"
)

func TestPackages(t *testing.T) {
	testenv.Tool(t, "dpkg-deb")
	program, out := vremu(t), t.TempDir()
	// Compressing the program itself would take most of the time, so a script that starts it is packed.
	starter := filepath.Join(t.TempDir(), "starter")
	write(t, starter, "#!/bin/sh\nexec '"+program+"' \"$@\"\n")
	run(t, out, inCheckout(t, "scripts/dist.sh"), ".", "v1.2.0-rc.1", program, runtime.GOARCH+"="+starter)
	if checked := run(t, out, "sha256sum", "-c", "SHA256SUMS"); strings.Count(checked, "OK") != 2 {
		t.Errorf("the checksums cover:\n%s", checked)
	}

	tarball, deb := "vremu_1.2.0~rc.1_linux_"+runtime.GOARCH, "vremu_1.2.0~rc.1_"+runtime.GOARCH+".deb"
	run(t, out, "tar", "-xzf", tarball+".tar.gz")
	run(t, out, "dpkg-deb", "-x", deb, ".")
	if got := run(t, out, "dpkg-deb", "-W", deb); got != "vremu\t1.2.0~rc.1" {
		t.Errorf("the package is %q", got)
	}
	for prefix, zshFolder := range map[string]string{tarball: "site-functions", "usr": "vendor-completions"} {
		prefix = filepath.Join(out, prefix)
		if got := run(t, out, prefix+"/bin/vremu", "version"); !strings.HasPrefix(got, "vremu version v1.2.0-rc.1 (go") {
			t.Errorf("the program says %q", got)
		}
		for file, want := range map[string]string{
			"bash-completion/completions/vremu": "__start_vremu", "zsh/" + zshFolder + "/_vremu": "#compdef vremu",
			"fish/vendor_completions.d/vremu.fish": "complete -c vremu", "vremu/scenario.schema.json": `"$schema"`,
			"doc/vremu/README.md": "# vremu", "doc/vremu/docs/scenario.md": "# Scenario files",
			"doc/vremu/docs/report.png": "PNG", "doc/vremu/docs/tutorial.md": "vremu sweep",
			"doc/vremu/third-party-notices.txt": "quic-go/quic-go/LICENSE",
		} {
			if !strings.Contains(read(t, prefix+"/share/"+file), want) {
				t.Errorf("%s lacks %q", file, want)
			}
		}
	}
	run(t, out, inCheckout(t, "scripts/install.sh"), "--remove", tarball)
	if left := run(t, out, "find", tarball, "-type", "f"); left != "" {
		t.Errorf("removing left:\n%s", left)
	}
}

// The wanted forms are those of Go's pseudo-versions.
func TestVersionOfATree(t *testing.T) {
	testenv.Tool(t, "git")
	testenv.Tool(t, "dpkg")
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("GIT_COMMITTER_DATE", "2030-01-02T04:04:05+01:00")
	tree, script := t.TempDir(), "scripts/version.sh"
	git := func(args ...string) string {
		return run(t, tree, "git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.com"}, args...)...)
	}
	commit := func() (stamp string) {
		git("commit", "--allow-empty", "-m", "Change")
		return "20300102030405-" + git("rev-parse", "HEAD")[:12]
	}
	var earlier string
	expect := func(want string) {
		t.Helper()
		archive := t.TempDir()
		git("archive", "-o", archive+"/source.tar", "HEAD")
		run(t, archive, "tar", "-xf", "source.tar")
		if got, archived := run(t, tree, "sh", script), run(t, archive, "sh", script); got != want || archived != strings.TrimSuffix(want, "+dirty") {
			t.Errorf("got %s, and %s from its archive; want %s", got, archived, want)
		}
		debian := run(t, tree, "sh", script, "--debian", want)
		run(t, tree, "dpkg", "--validate-version", debian)
		run(t, tree, "dpkg", "--compare-versions", earlier, "lt", debian)
		earlier = debian
	}
	for _, file := range []string{script, ".gitattributes"} {
		write(t, filepath.Join(tree, file), read(t, inCheckout(t, file)))
	}
	if !strings.Contains(read(t, inCheckout(t, script)), "$Format:") {
		t.Skip("git archive has written this tree's version into the script")
	}
	git("init")
	git("add", ".")
	stamp := commit()
	git("tag", "paper")
	expect("v0.0.0-" + stamp)
	git("tag", "v1.2.9-rc.1")
	expect("v1.2.9-rc.1")
	expect("v1.2.9-rc.1.0." + commit())
	git("tag", "-a", "-m", "Release", "v1.2.9")
	expect("v1.2.9")
	stamp = commit()
	expect("v1.2.10-0." + stamp)

	write(t, filepath.Join(tree, "copy", script), read(t, inCheckout(t, script)))
	expect("v1.2.10-0." + stamp + "+dirty")
	if got := run(t, tree, "sh", "copy/"+script); got != "unknown" {
		t.Errorf("a copy inside another repository has the version %s", got)
	}
	run(t, tree, "dpkg", "--validate-version", run(t, tree, "sh", script, "--debian", "unknown"))
}
