#!/bin/sh
# Packs built programs as tarballs and Debian packages, with their checksums. It needs no root.
#
#   dist.sh FOLDER VERSION NATIVE ARCH=PROGRAM...    NATIVE is a vremu that runs on this host
#
# MAINTAINER, if set, is the packages' Maintainer field.
set -eu
umask 022
scripts=$(dirname "$0")
out=$1 native=$3
version=$("$scripts/version.sh" --debian "$2")
shift 3

command -v dpkg-deb >/dev/null || { echo "dist.sh needs dpkg-deb, from the package dpkg." >&2 && exit 1; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
mkdir -p "$out" "$work/packed"

# With the commit's time on every file, one commit packs to the same bytes.
if [ -z "${SOURCE_DATE_EPOCH:-}" ]; then
	SOURCE_DATE_EPOCH=$(git -C "$scripts/.." --git-dir=.git log -1 --no-show-signature --format=%ct 2>/dev/null || date +%s)
fi
export SOURCE_DATE_EPOCH

# The program is static, so the licences of what it links travel with it.
notices() {
	(cd "$scripts/.." && GOARCH=$1 go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/vremu) >"$work/modules"
	echo "go $(go env GOROOT)" >>"$work/modules"
	LC_ALL=C sort -u "$work/modules" | while read -r module folder; do
		(cd "$folder" && find . -maxdepth 2 -type f \( -ipath './licen[cs]e*' -o -ipath './copying*' -o -ipath './notice*' \)) |
			LC_ALL=C sort | while read -r file; do
			printf '\n==== %s/%s ====\n\n' "$module" "${file#./}"
			cat "$folder/$file"
		done
	done
}

for target in "$@"; do
	arch=${target%%=*}
	name=vremu_${version}_linux_$arch
	"$scripts/install.sh" "${target#*=}" "$work/$name" "$native"
	notices "$arch" >"$work/$name/share/doc/vremu/third-party-notices.txt"
	tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" -czf "$work/packed/$name.tar.gz" "$name"

	root=$work/$arch
	mkdir -p "$root/DEBIAN"
	mv "$work/$name" "$root/usr"
	mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
	(cd "$root" && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum) >"$root/DEBIAN/md5sums"
	cat >"$root/DEBIAN/control" <<END
Package: vremu
Version: $version
Architecture: $arch
Maintainer: ${MAINTAINER:-The vremu project}
Installed-Size: $(du -sk --apparent-size "$root/usr" | cut -f 1)
Suggests: coinor-cbc, ffmpeg
Section: net
Priority: optional
Description: network emulator that measures motion-to-photon latency
 vremu starts an origin, a core, cells and UEs on one host, joins them by
 HTTP/3 over shaped links and a radio, and runs an edge-caching scheme on them.
END
	dpkg-deb --root-owner-group -Zgzip --build "$root" "$work/packed/vremu_${version}_$arch.deb" >/dev/null
done

(cd "$work/packed" && sha256sum vremu_* | tee SHA256SUMS)
mv "$work/packed"/* "$out"
