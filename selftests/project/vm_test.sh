#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The guest runner passes on what a command did, and never hides a sick kernel.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

test_passes_on_files_output_and_status() {
	echo hello >"$tmp/note"
	run "$SUITE/vm/run" --kernel 6.12 --cpus 2 --add "$tmp/note" \
		--add /usr/bin/git -- 'cat note; nproc; ./git --version >/dev/null &&
		cat /proc/sys/kernel/panic_on_warn /sys/kernel/slab/kmalloc-64/poison
		ls /sys/class/net dsw.ko; echo oops >&2; sleep 600 & exit 7'
	assert_status 7
	assert_eq "$(xargs <<<"$out")" 'hello 2 1 1 dsw.ko /sys/class/net: lo'
	assert_eq "${err##*$'\n'}" oops
}

test_warning_fails() {
	run "$SUITE/vm/run" --cpus 1 -- 'echo "<4>WARNING: a test" >/dev/kmsg'
	assert_status 1
	assert_contains "$err" 'the kernel warned'
}

test_missing_verdict_fails() {
	run "$SUITE/vm/run" --cpus 1 -- 'busybox reboot -f'
	assert_status 1
	assert_contains "$err" 'without a verdict'
}

test_timeout_fails() {
	run "$SUITE/vm/run" --cpus 1 --timeout 1 -- 'sleep 600'
	assert_status 1
	assert_contains "$err" 'timed out'
}

test_wrong_call_is_refused() {
	run "$SUITE/vm/run" --kernel 5.10 -- true
	assert_status 2
	assert_contains "$err" "unknown kernel '5.10'"
}

tap_main "$@"
