#!/bin/sh
# Prints this tree's version as Go would name it: its tag, or else a pseudo-version of its commit, with +dirty after
# any change. A tree that came from neither git nor git archive has the version unknown.
#
#   version.sh --debian VERSION    prints such a version as a Debian one that sorts alike
set -eu
cd "$(dirname "$0")/.."

if [ "${1:-}" = --debian ]; then
	version=$(printf %s "${2#v}" | sed 's/-/~/; s/[^A-Za-z0-9+~]/./g')
	case $version in
	[0-9]*) echo "$version" ;;
	*) echo "0~$version" ;;
	esac
	exit
fi

# git archive fills this line in.
read -r commit <<'END'
$Format:%ct %H %(describe:tags,match=v[0-9]*.[0-9]*.[0-9]*)$
END
dirty=
# Without the test for .git, a repository around this tree would answer.
if [ -e .git ]; then
	commit=$(git log -1 --no-show-signature --format='%ct %H %(describe:tags,match=v[0-9]*.[0-9]*.[0-9]*)') || commit=
	[ -z "$commit" ] || [ -z "$(git --no-optional-locks status --porcelain)" ] || dirty=+dirty
fi
case $commit in
[0-9]*) ;;
*) echo unknown && exit ;;
esac

read -r seconds hash described <<END
$commit
END
stamp=$(date -u -d "@$seconds" +%Y%m%d%H%M%S)-$(printf %.12s "$hash")
case $described in
'' | %*) version=v0.0.0-$stamp ;; # git before 2.35 leaves the placeholder
v*-*-*[0-9]-g*) version=${described%-*-g*}.0.$stamp ;;
v*-*[0-9]-g*)
	tag=${described%-*-g*}
	version=${tag%.*}.$((${tag##*.} + 1))-0.$stamp
	;;
*) version=$described ;;
esac
echo "$version$dirty"
