#!/bin/sh
# Installs a built vremu under a prefix, with its completions, schema and manual.
#
#   install.sh PROGRAM PREFIX [NATIVE]    NATIVE runs in place of a PROGRAM that is for another architecture
#   install.sh --remove PREFIX
set -eu
umask 022
source=$(dirname "$0")/..
prefix=$2
manual=$prefix/share/doc/vremu
bash=$prefix/share/bash-completion/completions/vremu
zsh=$prefix/share/zsh/site-functions/_vremu
fish=$prefix/share/fish/vendor_completions.d/vremu.fish
schema=$prefix/share/vremu/scenario.schema.json

rm -rf "$manual"
if [ "$1" = --remove ]; then
	rm -rf "$prefix/bin/vremu" "$bash" "$zsh" "$fish" "$prefix/share/vremu"
	exit
fi
native=${3:-$1}

generate() {
	file=$1
	shift
	mkdir -p "$(dirname "$file")"
	"$native" "$@" >"$file"
}

install -D -m 755 "$1" "$prefix/bin/vremu"
generate "$bash" completion bash
generate "$zsh" completion zsh
generate "$fish" completion fish
generate "$schema" schema
for file in "$source"/README.md "$source"/docs/*.md "$source"/docs/*.svg "$source"/docs/*.png \
	"$source"/docs/example-scheme/*.go "$source"/docs/joint/*.yaml; do
	install -D -m 644 "$file" "$manual/${file#"$source"/}"
done
