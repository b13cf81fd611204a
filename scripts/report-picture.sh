#!/bin/sh
# Takes the README's picture of a report, with headless Chromium.
#
#   report-picture.sh RUN_FOLDER [PICTURE]    the folder of a valid quickstart run; PICTURE is docs/report.png by default
set -eu
report=$(realpath -e "${1:?name the folder of a run}/report.html")
picture=${2:-$(dirname "$0")/../docs/report.png}
if ! grep -q '"valid": true' "$1/summary.json"; then
	echo "$1 failed its audit. Make the run again on an idle host." >&2
	exit 1
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Chromium's sandbox does not start as root.
sandbox=
[ "$(id -u)" != 0 ] || sandbox=--no-sandbox
# The window ends below the first row of plots.
if ! chromium --headless $sandbox --disable-background-networking --user-data-dir="$work/profile" --hide-scrollbars \
	--disable-lcd-text --window-size=1100,1080 --screenshot="$work/report.png" "$report" >"$work/log" 2>&1; then
	cat "$work/log" >&2
	exit 1
fi
cp "$work/report.png" "$picture"
