# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the scripts that prepare and run guests share.

VM=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
TOP=${VM%/selftests/vm}
BUILD=$(cd "$TOP" && realpath -m "${BUILD:-build}")
CACHE=$(realpath -m "${DSW_CACHE:-$TOP/build/cache}")
PATH=$PATH:/usr/sbin:/sbin

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# cached NAME COMMAND...: has COMMAND fill the directory $CACHE/NAME, once.
# Concurrent callers wait for the first; an interrupted one is run again.
cached() {
	local dir=$CACHE/$1 lock

	shift
	[[ -e $dir/.done ]] && return
	mkdir -p "$dir"
	exec {lock}>"$dir.lock"
	flock "$lock"
	if [[ ! -e $dir/.done ]]; then
		(
			cd "$dir" || exit
			"$@"
		) >&2
		touch "$dir/.done"
	fi
	exec {lock}>&-
}

# Lists the shared libraries of those arguments that are dynamic programs.
libraries() {
	{ ldd "$@" 2>/dev/null || true; } |
		sed -n 's|^\t\(.* => \)\?\(/.*\) (0x.*|\2|p' | sort -u
}

# Packs the current directory as an initramfs, on standard output.
pack() {
	find . -print0 | cpio --quiet --null --create --format=newc --owner=0:0
}
