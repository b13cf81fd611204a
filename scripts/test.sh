#!/bin/sh
# Runs every test, with the race detector. Arguments replace ./... .
set -eu
cd "$(dirname "$0")/.."

scripts/packages.sh gcc=gcc /usr/include/stdlib.h=libc6-dev ffmpeg=ffmpeg cbc=coinor-cbc chromium=chromium \
	/usr/sbin/slurmctld=slurmctld /usr/sbin/slurmd=slurmd sbatch=slurm-client /usr/sbin/munged=munge \
	djpeg=libjpeg-turbo-progs ping=iputils-ping iperf3=iperf3 curl=curl perl=perl-base tshark=tshark setpriv=util-linux /usr/sbin/nginx=nginx

race=-race
if [ "$(go env CGO_ENABLED)" != 1 ] || ! command -v "$(go env CC)" >/dev/null; then
	echo "The race detector needs cgo and a C compiler, which this host lacks." >&2
	[ "${CI:-}" != true ] || exit 1
	race=
fi
[ -n "${VREMU_TESTDATA:-}" ] || echo "VREMU_TESTDATA is not set, so tests against outside reference data will skip." >&2

# The race detector would sleep for a second as each process ends.
export GORACE="atexit_sleep_ms=0 ${GORACE:-}"
# Tests share the pictures that they encode, but not with the user's own runs.
VREMU_CACHE_DIR=$(mktemp -d)
export VREMU_CACHE_DIR
trap 'rm -rf "$VREMU_CACHE_DIR"' EXIT
# make lint does the vetting.
run="go test $race -vet=off -count 1"
if [ $# -gt 0 ]; then
	$run -p 1 "$@"
	exit
fi

# These packages have tests on the wall clock, and run one at a time: compute threads have the lowest priority, and
# anything else that keeps the cores busy starves them.
alone=$(go list ./cmd/cli ./cmd/internal/compat ./cmd/vremu ./emu ./emu/calibration ./emu/internal/model ./emu/internal/probe \
	./emu/lab ./emu/metrics ./emu/sweep ./linkmodel ./nodes ./nodes/compute ./nodes/internal/h3 ./nodes/media/internal/codec ./radio/rni)
together=$(go list ./... | grep -vxF "$alone")

# This compiles every test, on all cores, and links none.
GOGC=400 go list $race -test -deps -export ./... >/dev/null
status=0
# Under the race detector this test replays only a sample of its cases.
go test -vet=off -count 1 ./nodes/cache || status=1
# shellcheck disable=SC2086 # one word per package
{
	$run $together || status=1
	$run -p 1 $alone || status=1
}
exit $status
