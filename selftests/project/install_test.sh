#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each way of installing gives tools that work away from the checkout. All of it
# goes into scratch folders; nothing is installed on this machine.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

TOP=${SUITE%/*}
VERSION=$(sed -n 's/^DSW_VERSION := //p' "$TOP/Kbuild")
COPY='dd if=/dev/zero of=/dev/null bs=7 count=20000 status=none'
unset MAKEFLAGS MAKELEVEL BUILD

# The tests share one build of the packages.
scratch=$(mktemp -d -t dsw-install.XXXXXX)
trap 'rm -rf "$scratch"' EXIT

# Clones what a commit of the working tree would hold into $1.
clone() {
	local git=(git --git-dir "$tmp/origin" --work-tree "$TOP")

	git init -q --bare "$tmp/origin"
	"${git[@]}" -C "$TOP" add -A
	"${git[@]}" -c user.name=test -c user.email=test@localhost commit -qm test
	git clone -q "file://$tmp/origin" "$1"
}

# Sets $root to where both packages are unpacked.
unpack_packages() {
	local deb

	root=$scratch/root
	[[ ! -d $root ]] || return 0
	mkdir "$scratch/tried" 2>/dev/null || fail "the packages did not build"
	clone "$tmp/clone"
	run make -C "$tmp/clone" deb
	assert_status 0
	for deb in "$tmp/clone/build"/dsw-{tools,dkms}_"$VERSION"_*.deb; do
		dpkg-deb -x "$deb" "$root"
	done
	rm -r "$tmp/clone"
}

# Checks the last report in $out against the calls that $COPY makes.
assert_counts_copy() {
	assert_status 0
	assert_json "$(tail -n 1 <<<"$out")" '.items[] | select(.key == "write") |
		.low <= 20000 and 20000 <= .high and .frequent'
}

# assert_installed PREFIX
assert_installed() {
	local tool

	# shellcheck disable=SC2086 # a command
	run env -C / "$1/bin/dswtop" --json --window all -- $COPY
	assert_counts_copy
	for tool in dswtop dswctl; do
		assert_contains "$("$1/bin/$tool" --version)" "$VERSION"
		assert_contains "$(man -M "$1/share/man" $tool)" SYNOPSIS
		bash -ec ". $1/share/bash-completion/completions/$tool; complete -p $tool" >/dev/null
	done
	cc -Wall -Werror -I"$1/include" -o "$tmp/top-syscalls" \
		"$1"/share/doc/dsw*/examples/top-syscalls.c
}

test_clone_runs_and_installs() {
	local make=(make -s -C "$tmp/clone" KDIR=/nonexistent CFLAGS=-O0 WERROR=0 NATS=0)

	clone "$tmp/clone"
	run "${make[@]}" run ARGS="--json --window all -- $COPY"
	assert_counts_copy
	"${make[@]}" install PREFIX="$tmp/prefix"
	assert_eq "$(git -C "$tmp/clone" status --porcelain)" ''
	rm -r "$tmp/clone"
	assert_installed "$tmp/prefix"
	run "$tmp/prefix/bin/dswctl" show edge --fleet nats://127.0.0.1
	assert_status 1
	assert_contains "$err" 'this build is without it'

	cd "$tmp/prefix/lib/systemd/system"
	MANPATH=$tmp/prefix/share/man run systemd-analyze verify \
		./dsw-exporter.service ./dsw-monitor@.service ./dsw-publish@.service
	assert_status 0
	assert_lacks "$err" dsw-
}

test_package_runs() {
	unpack_packages
	assert_installed "$root/usr"
}

# Has DKMS build the package's module for a kernel, as $tmp/dsw.ko.
build_with_dkms() {
	local headers release

	headers=$(realpath "$("$SUITE/vm/kernel" "$1")/build")
	release=${headers##*/linux-headers-}
	mkdir "$tmp/dkms"
	# DKMS keeps a signing key in its usual tree, whichever tree it is given.
	# shellcheck disable=SC2016 # for the inner shell
	run unshare --mount sh -ec 'mount --bind "$0" /var/lib/dkms; exec "$@"' \
		"$tmp/dkms" dkms build "dsw/$VERSION" -k "$release" \
		--sourcetree "$root/usr/src" --kernelsourcedir "$headers"
	assert_status 0
	cp "$tmp/dkms/dsw/$VERSION/$release"/*/module/dsw.ko* "$tmp"
	[[ -e $tmp/dsw.ko ]] || unxz "$tmp/dsw.ko.xz"
}

# The packaged tools, the unit's commands, the example and DKMS's module.
check_in_guest() {
	local unit

	unpack_packages
	build_with_dkms "$1"
	cc -I"$root/usr/include" -o "$tmp/top-syscalls" \
		"$root/usr/share/doc/dsw-tools/examples/top-syscalls.c"
	unit=$(sed 's/%i/syscalls/g' "$root/lib/systemd/system/dsw-monitor@.service")
	run "$SUITE/vm/run" --kernel "$1" --cpus 2 --add "$tmp/dsw.ko" \
		--add "$tmp/top-syscalls" --add "$root/usr/bin" -- "set -e
		cp bin/* /usr/bin
		insmod dsw.ko
		mkdir /sys/fs/cgroup/copy
		$(sed -n 's/^Environment=//p' <<<"$unit")
		$(sed -n 's/^ExecStart=//p' <<<"$unit") -w all --tick 100ms -c /sys/fs/cgroup/copy
		sh -c 'echo 0 >/sys/fs/cgroup/copy/cgroup.procs; exec $COPY'
		dswtop --monitor syscalls --json -i 1 -d 2 | tail -n 1
		./top-syscalls syscalls >&2
		$(sed -n 's/^ExecStop=//p' <<<"$unit") >&2
		rmmod dsw"
	assert_counts_copy
	assert_json "${out##*$'\n'}" '.root == "kernel"'
	assert_contains "$err" 'median: 7 to 7'
	assert_match "$err" 'syscall 1: ([0-9]+) to ([0-9]+) calls'
	((BASH_REMATCH[1] <= 20000 && 20000 <= BASH_REMATCH[2]))
}

test_dkms_module_works_on_6_1() {
	check_in_guest 6.1
}

test_dkms_module_works_on_6_12() {
	check_in_guest 6.12
}

test_installed_selftests_run() {
	run make -s -C "$SUITE" install INSTALL_PATH="$tmp/suite" KDIR=/nonexistent
	assert_status 0
	run "$tmp/suite/run_kselftest.sh" -t unit:guarantees_test.sh -t native:sandbox_test
	assert_contains "$out" $'\nok 1 selftests: unit: guarantees_test.sh'
	assert_contains "$out" $'\nok 1 selftests: native: sandbox_test'
	assert_lacks "$out" 'not ok'
}

tap_main "$@"
