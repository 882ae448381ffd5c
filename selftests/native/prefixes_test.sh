#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/prefixes.sh
. "$SUITE/lib/prefixes.sh"

test_every_hook_names_a_spread_flood() {
	local hook

	for hook in auto xdp socket; do
		check_flood_on_hook user "$hook"
	done
}

test_a_filter_and_columns_go_with_it() {
	local hook

	for hook in auto xdp socket; do
		check_flood_on_hook user "$hook" -f 'ip proto 253' --columns bytes,p50
		assert_json "$line" '.items[0].columns | .bytes.low == 58200,
			.bytes.high == 58200, .p50.low <= 60, .p50.high >= 60, .p50.high < 68'
	done
}

test_the_tree_may_be_of_a_keys_second_address() {
	start top dswtop packets --root user -i veth1 --direction in -k src,dst/any,sport \
		-w all --tick 50ms --json --interval 50ms
	wait_json top
	send_from 192.0.2.7 5 60
	stop top INT
	assert_json "$last" '[.items[] | [.key, .depth, .low, .frequent]] == [
		["192.0.2.7,0.0.0.0/8,-", 0, 5, false], ["192.0.2.7,0.0.0.0/16,-", 1, 5, false],
		["192.0.2.7,0.0.0.0/24,-", 2, 5, false], ["192.0.2.7,0.0.0.0,-", 3, 5, true]]'
}

test_bpf_sites_replay_as_native_ones_do() {
	local replay=(dswctl replay "$tmp/log.csv" -k src/any --json -w 4s --tick 1s)

	awk 'BEGIN {
		print "time,key,site"
		for (i = 0; i < 20000; i++)
			printf "%d,%s%d,%d\n", i / 2000,
				i % 3 ? "10.1." i % 251 "." : "2001:db8:" i % 5 "::", i % 241, i % 2
	}' >"$tmp/log.csv"
	"${replay[@]}" >"$tmp/native"
	"${replay[@]}" --engine bpf --root user --ring-size "$(page_size)" | cmp - "$tmp/native"
	grep -q '"key":"2001:db8:4::/64"[^{]*"frequent":true' "$tmp/native"
}

tap_main --netns "$@"
