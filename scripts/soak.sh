#!/bin/sh
# Runs a scenario on sockets with every kind of fault, over and over, and fails unless memory and descriptors stay flat.
#
#   soak.sh [SECONDS [FLAG...]]    600 seconds by default; the flags go to vremu run
#
# VREMU names the program, if it is not to be built. docs/faults.md gives the method.
set -eu

cycle=30
seconds=${1:-600}
[ $# -eq 0 ] || shift
case $seconds in
'' | 0* | *[!0-9]*) seconds=0 ;;
esac
if [ "$seconds" -lt $((3 * cycle)) ] || [ "$seconds" -gt 36000 ]; then
	echo "usage: $0 [SECONDS [FLAG...]], with SECONDS from $((3 * cycle)) to 36000" >&2
	exit 2
fi
if [ -z "${VREMU:-}" ]; then
	root=$(cd "$(dirname "$0")/.." && pwd)
	make -s -C "$root" build
	VREMU=$root/bin/vremu
fi
folder=$(mktemp -d "${TMPDIR:-/tmp}/vremu-soak.XXXXXX")

scenario() {
	cat <<-END
		version: 1
		duration: ${seconds}s
		links: {backhaul: {rate: 640Mbit/s, delay: 20ms}, xn: {rate: 320Mbit/s, delay: 1ms}}
		core: {cache: 600kB, compute_queue: 1, speed: 0.1}
		cells: {count: 3, cache: 300kB}
		ues: {per_cell: 2}
		content: {kind: views, videos: 6, segments: 2, views: 1x8, frame: 320x180}
		workload: {rate: 10/s}
		scheme: {name: vs-lfu}
		events:
	END
	for start in $(seq 0 $cycle $((seconds - cycle))); do
		while read -r at length fault; do
			echo "  - {at: $((start + at))s, for: ${length}s, $fault}"
		done <<-END
			1 2 node: cell1, stopped: true
			5 2 node: core, stopped: true
			9 2 node: origin, stopped: true
			13 4 link: core-cell2, outage: true
			18 1 link: backhaul, outage: true
			21 3 link: fronthaul, loss: 20%
			26 3 link: core-cell3, up: {delay: 300ms}
		END
	done
}
scenario >"$folder/soak.yaml"

# The runtime logs each collection, and with it the heap that is still in use.
GODEBUG=gctrace=1 "$VREMU" run "$folder/soak.yaml" --out "$folder/run" "$@" >"$folder/summary.txt" 2>"$folder/log.txt" &
pid=$!
trap 'kill -KILL $pid 2>/dev/null' EXIT
trap 'exit 1' INT TERM
echo "Soaking for $seconds s, in $folder" >&2

running() { grep -qs '^VmRSS' /proc/$pid/status; }
while running && ! grep -qs '^measuring' "$folder/log.txt"; do sleep 1; done
began=$(date +%s)
echo "second resident_kB heap_MiB descriptors" >"$folder/samples.txt"
while running; do
	second=$(($(date +%s) - began))
	if [ $second -gt $((seconds + 120)) ]; then
		echo "FAILED: the run has not ended, 120 s after its time" >&2
		exit 1
	fi
	# The last seconds are left out: the report is drawn then.
	if [ $second -lt $((seconds - 3)) ]; then
		echo "$second $(awk '/^VmRSS/ { print $2 }' /proc/$pid/status)" \
			"$(sed -n 's/.*->\([0-9]*\) MB,.*/\1/p' "$folder/log.txt" | tail -n 1)" \
			"$(find /proc/$pid/fd -mindepth 1 | wc -l)" >>"$folder/samples.txt"
	fi
	sleep 1
done
trap - EXIT
status=0
wait $pid || status=$?
grep -E '^Requests:| failed: ' "$folder/summary.txt" || true
if [ $status -ne 0 ]; then
	grep -v '^gc ' "$folder/log.txt" >&2
	echo "FAILED: the run ended with status $status" >&2
	exit 1
fi
if grep ' failed: ' "$folder/summary.txt" | grep -qvE 'failed: (timed out|.* cannot be reached)$'; then
	echo "FAILED: requests failed in a way that no fault explains" >&2
	exit 1
fi

# median COLUMN THIRD prints that of the samples in a third of the run, counted from 0.
median() {
	awk -v column="$1" -v third="$2" -v seconds="$seconds" 'NR > 1 && NF == 4 && int(3 * $1 / seconds) == third { print $column }' \
		"$folder/samples.txt" | sort -n | awk '{ value[NR] = $1 } END { print value[int((NR + 1) / 2)] }'
}

# judge NAME COLUMN PERCENT MARGIN lets the last third exceed the second by so many per cent and a margin.
judge() {
	first=$(median "$2" 0) middle=$(median "$2" 1) last=$(median "$2" 2)
	limit=$((${middle:-0} * (100 + $3) / 100 + $4)) verdict=flat
	if [ -z "$middle" ] || [ -z "$last" ]; then
		verdict='NO SAMPLES' status=1
	elif [ "$last" -gt $limit ]; then
		verdict=GROWING status=1
	fi
	printf '%-22s %8s %8s %8s %8s  %s\n' "$1" "$first" "$middle" "$last" $limit "$verdict"
}
printf '%-22s %8s %8s %8s %8s\n' 'median of each third' first second last limit
judge 'resident memory, kB' 2 10 0
judge 'live heap, MiB' 3 0 2
judge descriptors 4 0 0
exit $status
