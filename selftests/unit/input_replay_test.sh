#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What the user of dswctl replay sees of odd and damaged files.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# words NUMBER...: as 32-bit little-endian.
words() {
	local word escaped

	for word; do
		printf -v escaped '\\x%02x' $((word & 255)) $((word >> 8 & 255)) \
			$((word >> 16 & 255)) $((word >> 24 & 255))
		printf %b "$escaped"
	done
}

# pcapng SECONDS...: a raw IPv4 packet from 10.0.0.1 at each time.
pcapng() {
	local seconds

	words 0x0a0d0d0a 28 0x1a2b3c4d 1 -1 -1 28
	words 1 20 101 0 20
	for seconds; do
		words 6 52 0 $((seconds * 1000000 >> 32)) $((seconds * 1000000)) 20 20
		words 0x14000045 0 0xfd40 0x0100000a 0x0200000a 52
	done
}

# pcap MAGIC HOST SECONDS...: the same from 10.0.0.HOST, at 500 units past each.
pcap() {
	local seconds

	words "$1" 0x40002 0 0 65535 101
	for seconds in "${@:3}"; do
		words "$seconds" 500 20 20 0x14000045 0 0xfd40 $(($2 << 24 | 10)) 0x0900000a
	done
}

# The ticks at which the window holds anything.
busy_ticks() {
	jq -sc 'map(select(.total.high > 0) | .tick)' <<<"$out"
}

test_a_gap_of_years_is_skipped_whatever_the_name() {
	pcapng 1000 1700000000 >"$tmp/gap.pcap"
	run dswctl replay "$tmp/gap.pcap" --window 2s --tick 1s --json
	assert_status 0
	assert_eq "$(busy_ticks)" '[1000,1001,1700000000,1700000001]'
	assert_eq "$(wc -l <<<"$out")" 6
	assert_contains "$out" '"10.0.0.1"'
}

# The last part has nanoseconds, and the first a second that reads as a magic.
test_joined_captures_are_read_as_one() {
	local second=$((0x4d3cb2a1))

	{
		pcap 0xa1b2c3d4 1 $((second - 1)) $second
		pcap 0xa1b2c3d4 2
		pcap 0xa1b23c4d 3 $((second + 1)) $((second + 2)) $((second + 3))
	} >"$tmp/joined"
	run dswctl replay - -w all -i 0 --json <"$tmp/joined"
	assert_status 0
	assert_json "$out" '[.items[] | .key, .estimate] == ["10.0.0.3", 3, "10.0.0.1", 2] and
		(.covered - 4.999375625 | fabs) < 1e-8'
}

test_packets_that_a_filter_leaves_out_still_cover_their_time() {
	{
		pcap 0xa1b2c3d4 1 0 1 2 3
		pcap 0xa1b2c3d4 2 4 5
		pcap 0xa1b2c3d4 1 6 7 8 9
	} >"$tmp/both"
	run dswctl replay "$tmp/both" -w all -i 0 --json --filter 'src 10.0.0.2'
	assert_json "$out" '.total.estimate == 2 and .covered == 10 and .tick == 9'
	run dswctl replay "$tmp/both" -w 2ev --tick 1ev -i 0 --json --filter 'src 10.0.0.2'
	assert_json "$out" '.total.estimate == 2 and .covered == 2'
	run dswctl replay "$tmp/both" -w all --filter 'src 10.0.0.3'
	assert_eq "$out" 'The input has no events to count.'
}

test_a_window_of_events_takes_packets_of_any_length() {
	{
		pcap 0xa1b2c3d4 1
		for _ in {1..100}; do
			words 1 0 20 4000000000 0x45 0 0xfd40 0x0100000a 0x0900000a
		done
	} >"$tmp/long"
	run dswctl replay "$tmp/long" -w 40000ev --eps 0.001 --weight bytes -i 0 --json
	assert_json "$out" '.guaranteed and .total.low == 4e11'
}

test_packets_that_a_filter_leaves_out_make_no_others_late() {
	{
		pcap 0xa1b2c3d4 1 100 101 102 103
		pcap 0xa1b2c3d4 2 5 6
		pcap 0xa1b2c3d4 1 104 200 201
	} >"$tmp/both"
	run dswctl replay "$tmp/both" -w 2s --tick 1s --json --filter 'src 10.0.0.2'
	assert_eq "$(busy_ticks)" '[5,6,7]'
	assert_eq "$(jq -s 'all(.late == 0 and .guaranteed)' <<<"$out")" true
}

test_a_cut_is_reported_after_the_results() {
	pcapng 10 20 30 | head -c -10 | gzip >"$tmp/cut"
	run dswctl replay - --window 2s --tick 1s --json <"$tmp/cut"
	assert_status 1
	assert_eq "$(busy_ticks)" '[10,11,20,21]'
	assert_contains "$err" 'standard input: after packet 2: the capture is cut off'
}

test_a_windows_file_gives_the_clean_result_and_a_warning() {
	local clean

	printf 'time,key,value\n0.5,café,1200\n' >"$tmp/clean"
	printf 'Report;;\r\nKey;Time;Value\r\ncaf\xe9;0,5;1.200\r\n;;\r\n' >"$tmp/saved"
	run dswctl replay - --json <"$tmp/clean"
	assert_eq "$err" ''
	assert_contains "$out" '"café"'
	clean=$out
	run dswctl replay - --json <"$tmp/saved"
	assert_status 0
	assert_eq "$out" "$clean"
	assert_contains "$err" 'dswctl: warning: standard input: line 3: the text is not UTF-8'
}

test_the_remedies_work() {
	printf 'when,key\n01/02/1970 01:00,a\n' >"$tmp/log"
	run dswctl replay "$tmp/log"
	assert_status 1
	assert_contains "$err" --time-column
	run dswctl replay "$tmp/log" --time-column when
	assert_status 1
	assert_contains "$err" "$tmp/log: line 2: the time '01/02/1970 01:00'"
	assert_contains "$err" --date-order
	run dswctl replay "$tmp/log" --time-column when --date-order mdy \
		--timezone +01:00 --window 2s --tick 1s --json
	assert_status 0
	assert_eq "$(busy_ticks)" '[86400,86401]'
}

test_a_capture_has_columns() {
	{
		pcap 0xa1b2c3d4 1 1 2 3
		pcap 0xa1b2c3d4 2 4
	} >"$tmp/two.pcap"
	run dswctl replay "$tmp/two.pcap" --columns bytes,max -i 0 --json
	assert_json "$out" '[.items[] | [.key, .low, .columns.bytes[]]] ==
		[["10.0.0.1", 3, 60, 60, 60], ["10.0.0.2", 1, 20, 20, 20]],
		(.items[].columns.max | .low <= 20 and 20 <= .high and .high <= 22)'
	run dswctl replay "$tmp/two.pcap" --columns events,bytes
	assert_contains "$out" $'EVENTS  BYTES  SHARE  SRC\n     3     60  75.0%  10.0.0.1\n'
	run dswctl replay "$tmp/two.pcap" --columns latency
	assert_status 2
	assert_contains "$err" '--columns latency: packets have no such figure'
}

tap_main "$@"
