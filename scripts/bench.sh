#!/bin/sh
# Measures each speed and accuracy target beside its baseline, and fails if one is missed. Leave the host idle.
# The argument is a regular expression that selects targets by name.
set -eu
cd "$(dirname "$0")/.."

scripts/packages.sh ping=iputils-ping iperf3=iperf3 tjbench=libjpeg-turbo-progs g++=g++ /usr/include/ns3/core-module.h=libns3-dev

go test -run '^$' ./... >/dev/null
exec go test -p 1 -timeout 30m -run '^$' -bench "^BenchmarkTarget.*(${1:-})" ./...
