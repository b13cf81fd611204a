#!/bin/sh
# Runs every test, with the race detector. Arguments replace ./... .
set -eu
cd "$(dirname "$0")/.."

scripts/packages.sh gcc=gcc /usr/include/stdlib.h=libc6-dev ffmpeg=ffmpeg cbc=coinor-cbc chromium=chromium \
	/usr/sbin/slurmctld=slurmctld /usr/sbin/slurmd=slurmd sbatch=slurm-client /usr/sbin/munged=munge \
	ping=iputils-ping iperf3=iperf3 curl=curl tshark=tshark setpriv=util-linux /usr/sbin/nginx=nginx

race=-race
if [ "$(go env CGO_ENABLED)" != 1 ] || ! command -v "$(go env CC)" >/dev/null; then
	echo "The race detector needs cgo and a C compiler, which this host lacks." >&2
	[ "${CI:-}" != true ] || exit 1
	race=
fi
[ -n "${VREMU_TESTDATA:-}" ] || echo "VREMU_TESTDATA is not set, so tests against outside reference data will skip." >&2
[ $# -gt 0 ] || set -- ./...

# Compile first, then run one package at a time: compute threads have the lowest priority, and anything else
# that keeps the cores busy starves them.
go test $race -run '^$' "$@" >/dev/null
# Under the race detector this test replays only a sample of its cases.
[ "$*" != ./... ] || go test -count 1 ./nodes/cache
exec go test $race -p 1 -count 1 "$@"
