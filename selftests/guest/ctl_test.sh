#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# dswctl's commands for monitors in the module, and dswtop as their viewer.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# The monitor "calls" counts only what a copy of dd does: exactly 50 writes.
start_calls() {
	load_module
	cp "$(type -P dd)" "$tmp/copier"
	mkdir /sys/fs/cgroup/ctl
	defer rmdir /sys/fs/cgroup/ctl
	dswctl start calls syscalls -c /sys/fs/cgroup/ctl -k comm,syscall -w all \
		--tick 100ms --eps 0.5% --tail
	defer dswctl stop calls
	sh -c "echo \$\$ >/sys/fs/cgroup/ctl/cgroup.procs &&
		exec $tmp/copier if=/dev/zero of=/dev/null bs=7 count=50 status=none"
	wait_until sh -c 'dswctl show calls --json | grep -q copier,exit_group'
}

test_list_show_and_count() {
	start_calls
	assert_match "$(dswctl list)" $'\ncalls +syscalls +comm,syscall +all +0.5% '
	assert_contains "$(dswctl show calls)" 'p99.9 '
	assert_match "$(dswctl count calls copier,write)" ' yes +copier,write$'
	assert_json "$(dswctl count calls copier,write --json)" \
		'.key == "copier,write" and .low <= 50 and .high >= 50 and
		.high - .low <= 4 and .root == "kernel" and .monitor == "calls"'
	assert_contains "$(dswctl count calls copier,reboot --json)" '"estimate":0,"low":0,'
	assert_contains "$(dswctl list --json)" '"owned":false'

	run dswctl show calls --phi 0.1%
	assert_status 2
	assert_contains "$err" 0.5%
	run dswtop --monitor calls -i 0.3 -d 0.3 --json
	assert_status 0
	assert_eq "$(wc -l <<<"$out")" 1
}

test_a_viewer_is_told_when_its_monitor_stops() {
	load_module
	dswctl start brief syscalls -p $$
	start viewer dswtop --monitor brief -i 0.25 --json
	wait_until test -s "$tmp/viewer.out"
	dswctl stop brief
	finish viewer
	assert_status 1
	assert_contains "$err" stopped
	run dswctl show brief
	assert_status 1
	assert_contains "$err" brief
	run dswctl list --json
	assert_eq "$out" ''
}

tap_main "$@"
