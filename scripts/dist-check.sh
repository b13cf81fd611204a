#!/bin/sh
# Installs the last commit in every way, and has each result run a scenario from an empty folder. It takes minutes.
# As root it installs the .deb with dpkg, and removes it; otherwise it unpacks it.
set -eu
cd "$(dirname "$0")/.."
scripts/packages.sh qemu-aarch64=qemu-user qemu-x86_64=qemu-user

source=$PWD
work=$(mktemp -d)
export VREMU_CACHE_DIR=off
installed=
trap '[ -z "$installed" ] || dpkg --purge vremu; rm -rf "$work"' EXIT
trap 'exit 1' INT TERM

fail() { echo "FAILED: $*" >&2 && exit 1; }

# try WAY COMMAND... runs a vremu with $arguments in an empty folder.
try() {
	way=$1
	shift
	cd "$(mktemp -d -p "$work")"
	said=$("$@" version)
	case $said in
	"vremu version $version "*) ;;
	*) fail "$way: it says $said, not $version" ;;
	esac
	# shellcheck disable=SC2086 # one word per argument
	"$@" run $arguments >"$work/log" 2>&1 || fail "$way: $(cat "$work/log")"
	[ -s "$(echo runs/*/report.html)" ] || fail "$way: the run left no report"
	echo "ok  $way: $said"
	cd "$work/clone"
}

git clone -q "file://$source" "$work/clone"
cd "$work/clone"
version=$(scripts/version.sh)
debian=$(scripts/version.sh --debian "$version")
host=$(go env GOHOSTARCH)
arguments=

make -s build
try "clone" "$work/clone/bin/vremu"

make -s install PREFIX="$work/prefix"
try "make install" "$work/prefix/bin/vremu"
make -s uninstall PREFIX="$work/prefix"
[ -z "$(find "$work/prefix" -type f)" ] || fail "make uninstall left files"

make -s dist >/dev/null
(cd dist && sha256sum --quiet -c SHA256SUMS)
for arch in amd64 arm64; do
	tar -C "$work" -xzf "dist/vremu_${debian}_linux_$arch.tar.gz"
	! go tool nm "$work/vremu_${debian}_linux_$arch/bin/vremu" 2>/dev/null | grep -q ' main\.main$' || fail "the $arch program is not stripped"
done
try "tarball" "$work/vremu_${debian}_linux_$host/bin/vremu"

deb=dist/vremu_${debian}_$host.deb
if [ "$(id -u)" = 0 ] && ! dpkg -s vremu >/dev/null 2>&1; then
	installed=yes
	dpkg -i "$deb" >/dev/null
	try ".deb, installed" /usr/bin/vremu
else
	dpkg-deb -x "$deb" "$work/deb"
	try ".deb, unpacked" "$work/deb/usr/bin/vremu"
fi

arguments='--engine model'
case $host in
amd64) other=arm64 qemu=qemu-aarch64 ;;
*) other=amd64 qemu=qemu-x86_64 ;;
esac
if command -v $qemu >/dev/null; then
	try "$other tarball, under $qemu" $qemu "$work/vremu_${debian}_linux_$other/bin/vremu"
else
	echo "SKIPPED  $other: it was built, but $qemu is missing" >&2
fi

# Go names the version here, and must agree with version.sh.
GOBIN=$work/gobin CGO_ENABLED=0 go install -trimpath -buildvcs=true ./cmd/vremu
try "go install" "$work/gobin/vremu"

git archive --prefix=archive/ HEAD | tar -C "$work" -x
make -s -C "$work/archive" build
try "source archive" "$work/archive/bin/vremu"

cd docs/example-scheme
go mod tidy
CGO_ENABLED=0 go build -trimpath -o "$work/example" .
version=unknown arguments='--engine model --scheme lifo'
try "a scheme in another module" "$work/example"
