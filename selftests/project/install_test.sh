#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each way of installing gives tools that work away from the checkout. All of it
# goes into scratch folders; nothing is installed on this machine.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/vm/systemd.sh
. "$SUITE/vm/systemd.sh"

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
		cp "$deb" "$scratch/$(dpkg-deb -f "$deb" Package).deb"
	done
	rm -r "$tmp/clone"
}

# Checks the last report in $out against the writes that $COPY makes, or so many.
assert_counts_copy() {
	local writes=${1:-20000}

	assert_status 0
	assert_json "$(tail -n 1 <<<"$out")" '.items[] | select(.key == "write") |
		.low <= '"$writes and $writes"' <= .high and .frequent'
}

# assert_installed PREFIX
assert_installed() {
	local tool page

	# shellcheck disable=SC2086 # a command
	run env -C / "$1/bin/dswtop" --json --window all -- $COPY
	assert_counts_copy
	for tool in dswtop dswctl; do
		assert_contains "$("$1/bin/$tool" --version)" "$VERSION"
		assert_contains "$(man -M "$1/share/man" $tool)" SYNOPSIS
		bash -ec ". $1/share/bash-completion/completions/$tool; complete -p $tool" >/dev/null
	done
	grep -ohP '(]\(|<)\K[\w/-]+\.rst' "$1"/share/doc/dsw*/{README.md,*.rst} >"$tmp/links"
	while read -r page; do
		ls "$1"/share/doc/dsw*/"$page" >/dev/null
	done <"$tmp/links"
	diff -r "$TOP/packaging/monitoring" "$1/share/dsw"
	cc -Wall -Werror -I"$1/include" -o "$tmp/top-syscalls" \
		"$1"/share/doc/dsw*/examples/top-syscalls.c
}

test_clone_runs_and_installs() {
	local make=(make -s -C "$tmp/clone" KDIR=/nonexistent CFLAGS=-O0 WERROR=0
		PKG_CONFIG=false)

	clone "$tmp/clone"
	run "${make[@]}" run ARGS="--json --window all -- $COPY"
	assert_counts_copy
	assert_contains "$err" 'no --fleet; install libnats-dev'
	run "${make[@]}" install PREFIX="$tmp/prefix" NATS=0
	assert_status 0
	assert_lacks "$err" libnats
	assert_eq "$(git -C "$tmp/clone" status --porcelain)" ''
	rm -r "$tmp/clone"
	assert_installed "$tmp/prefix"
	run "$tmp/prefix/bin/dswctl" show edge --fleet nats://127.0.0.1
	assert_status 1
	assert_contains "$err" 'this build is without it'

	cd "$tmp/prefix/lib/systemd/system"
	MANPATH=$tmp/prefix/share/man run systemd-analyze verify \
		./dsw-exporter.service ./dsw-{monitor,publish,record}@.service
	assert_status 0
	assert_lacks "$err" dsw-
}

test_package_runs() {
	unpack_packages
	assert_installed "$root/usr"
}

test_recipe_installs_what_fleets_need() {
	assert_contains "$(grep ^build "$TOP/packaging/packages")" libnats-dev
}

# Has DKMS build the package's module for a kernel, as $tmp/dsw.ko.
build_with_dkms() {
	local headers release built=$scratch/dsw-$1.ko

	[[ ! -e $built ]] || { cp "$built" "$tmp/dsw.ko" && return; }
	headers=$(realpath "$("$SUITE/vm/kernel" "$1")/build")
	release=${headers##*/linux-headers-}
	mkdir "$tmp/dkms" "$tmp/absent"
	# Nothing that the package depends on brings pahole.
	ln -s /bin/false "$tmp/absent/pahole"
	# DKMS keeps a signing key in its usual tree, whichever tree it is given.
	# shellcheck disable=SC2016 # for the inner shell
	run unshare --mount sh -ec 'mount --bind "$0/dkms" /var/lib/dkms
		PATH=$0/absent:$PATH exec "$@"' "$tmp" dkms build "dsw/$VERSION" -k "$release" \
		--sourcetree "$root/usr/src" --kernelsourcedir "$headers"
	assert_status 0
	cp "$tmp/dkms/dsw/$VERSION/$release"/*/module/dsw.ko* "$tmp"
	[[ -e $tmp/dsw.ko ]] || unxz "$tmp/dsw.ko.xz"
	cp "$tmp/dsw.ko" "$built"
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
	# The shell's write to cgroup.procs returns inside the cgroup.
	assert_counts_copy 20001
	assert_json "$last" '.root == "kernel"'
	assert_contains "$err" 'median: 7 to 7'
	assert_match "$err" 'syscall 1: ([0-9]+) to ([0-9]+) calls'
	((BASH_REMATCH[1] <= 20001 && 20001 <= BASH_REMATCH[2]))
}

# dkms_excludes HEADERS: prints the pattern that a kernel's name must then match.
dkms_excludes() {
	# shellcheck disable=SC2016 # for the inner shell
	kernel_source_dir=$1 bash -c '. "$0" && echo "$BUILD_EXCLUSIVE_KERNEL"' \
		"$TOP/packaging/dkms.conf"
}

test_dkms_goes_by_the_headers_and_not_by_the_release() {
	local header=$tmp/common/include/linux/bpf.h folder

	mkdir -p "${header%/*}" "$tmp/apart"
	echo "include $tmp/common/Makefile" >"$tmp/apart/Makefile"
	for folder in common apart; do
		echo 'void bpf_prog_inc(struct bpf_prog *prog);' >"$header"
		assert_eq "$(dkms_excludes "$tmp/$folder")" '^$'
		echo 'void bpf_prog_inc_misses_counter(struct bpf_prog *prog);' >"$header"
		assert_eq "$(dkms_excludes "$tmp/$folder")" ''
	done
}

test_dkms_module_works_on_6_1() {
	check_in_guest 6.1
}

test_dkms_module_works_on_6_12() {
	check_in_guest 6.12
}

# Adds a server, and a network that is online once /run/online has been written.
stage_services() {
	local units=$1/etc/systemd/system

	stage_systemd "$1"
	mkdir "$units/network-online.target.wants"
	ln -s ../online.service "$units/network-online.target.wants"
	cat >"$units/online.service" <<-END
		[Unit]
		Wants=nats.service
		Before=network-online.target
		[Service]
		Type=oneshot
		RemainAfterExit=yes
		ExecStart=/bin/sh -c 'until [ -e /run/online ]; do sleep 0.2; done'
	END
	printf '[Service]\nExecStart=/usr/bin/nats-server -a 127.0.0.1\n' >"$units/nats.service"
	cp "$(type -P nats-server)" "$1/usr/bin"
	cp --parents "$(pkg-config --variable=libdir libnats)"/libnats.so.*.* "$1"
}

# Builds each release's dsw-tools, as $tmp/release-COMMIT.deb.
package_releases() {
	local commit release

	while read -r commit; do
		release=$("$SUITE/project/release/build" "$commit")
		cp -r "$release/src" "$tmp/$commit"
		DEB_BUILD_OPTIONS=noopt run make -C "$tmp/$commit" deb
		assert_status 0
		mv "$tmp/$commit"/build/dsw-tools_*.deb "$tmp/release-$commit.deb"
	done < <(grep '^[0-9a-f]' "$SUITE/project/release/commits")
}

test_services_run_upgrade_and_stop() {
	local deb releases=()

	package_releases
	for deb in "$tmp"/release-*.deb; do
		releases+=(--add "$deb")
	done
	unpack_packages
	build_with_dkms 6.12
	stage_services "$tmp/system"
	pack_systemd "$tmp/system" >"$tmp/system.tar"
	run "$SUITE/vm/run" --kernel 6.12 --cpus 2 --timeout 600 --add "$tmp/system.tar" \
		--add "$tmp/dsw.ko" --add "$scratch/dsw-tools.deb" --add "$SUITE/lib/test.sh" \
		--add "$SUITE/project/services.sh" "${releases[@]}" -- '
		rm /usr/bin/dsw{top,ctl} && cp dsw.ko /lib/modules/*/ && depmod && ./services.sh'
	assert_status 0
	assert_contains "$out" pulls_in_no_monitor_that_would_fail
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
