#!/bin/sh
# Installs the missing packages of the given groups of packages.txt. Without apt, names them.
set -eu

list=$(dirname "$0")/packages.txt
PATH=$PATH:/usr/sbin

entries_of() {
    awk -v group="$1" '$1 == group { for (i = 2; i <= NF; i++) print $i; found = 1 }
                       END { exit !found }' "$list" && return
    echo "There is no group \"$1\" in $list." >&2
    return 1
}

is_present() {
    case $1 in *:*) command -v "${1#*:}" >/dev/null && return ;; esac
    [ "$(dpkg-query -W -f '${db:Status-Status}\n' "${1%:*}" 2>/dev/null | grep -cx installed)" != 0 ]
}

missing=
for group; do
    entries=$(entries_of "$group")
    for entry in $entries; do
        is_present "$entry" || missing="$missing ${entry%:*}"
    done
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "This system has no apt. Make sure that it has its equivalents of these Debian packages:"
    echo " $missing"
    exit 0
fi

as_root=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Run this as root, and try again: apt-get update && apt-get install$missing" >&2
        exit 1
    fi
    as_root=sudo
fi

# `make -j` may run two of these at once, and apt gives up if it finds its lists locked.
exec 9<"$list"
flock 9
echo "Installing$missing"
$as_root apt-get update -qq 9<&-
# shellcheck disable=SC2086 # one argument for each package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing 9<&-
