#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# --columns for live packets. send_flood's frames have 74 bytes.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# flood OPTION...: sets $out to the reports on 3,001 frames of one source and 50 of others.
flood() {
	start top dswtop packets -i veth1 --direction in -w all --tick 50ms --interval 50ms "$@"
	wait_until test -s "$tmp/top.out"
	send_flood 50 3001
	stop top
	assert_status 0
}

test_json() {
	flood --json --weight bytes --columns events,bytes,p99
	assert_json "$last" '.others_high == 0, (.items | length == 51),
		(.items[0] | .key == "10.1.2.3", .columns.events[] == 3001,
			.columns.bytes[] == 3001 * 74),
		(.items[1:][].columns | .events[] == 1, .bytes[] == 74),
		.items[].columns.p99 == {low: 72, high: 79}'
}

test_text() {
	flood --batch --columns bytes,max
	assert_match "$out" \
		$'\nCOUNT +BYTES +MAX +SHARE +SRC\n +3001 +222074 +72..79 +98.4% +10.1.2.3\n'
}

test_packets_do_not_fail() {
	run dswtop packets -i veth1 --columns failures -d 1ms
	assert_status 2
	assert_contains "$err" '--columns failures: packets have no such figure'
}

tap_main --netns "$@"
