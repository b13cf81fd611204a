#!/bin/sh
# Installs the Debian packages that provide the given files or commands, if they are missing and this is root.
# Each argument is COMMAND=PACKAGE or /FILE=PACKAGE. Without root, tests that need them skip and say why.
set -eu

missing=
for need in "$@"; do
	what=${need%%=*}
	case $what in
	/*) [ -e "$what" ] && continue ;;
	*) command -v "$what" >/dev/null && continue ;;
	esac
	missing="$missing ${need#*=}"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
	echo "Not installed, since that takes root and apt-get:$missing" >&2
	exit 0
fi
echo "Installing:$missing" >&2
export DEBIAN_FRONTEND=noninteractive
# Tests start their own servers, so keep the packages from starting theirs.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
	trap 'rm -f $policy' EXIT
	trap 'exit 1' INT TERM
	printf '#!/bin/sh\nexit 101\n' >$policy
	chmod +x $policy
fi
apt-get update -qq
# shellcheck disable=SC2086 # one word per package
apt-get install -y -qq --no-install-recommends $missing >/dev/null
