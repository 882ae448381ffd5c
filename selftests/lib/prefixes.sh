# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh sets $tmp, $line and $out
# src/any on real packets, for either root. These need a veth pair.

# 1,000 packets: 10 from each of 97 /24s of one /16, and 30 from one host.
send_spread_flood() {
	local i frames=(192.0.2.7 30 100)

	for ((i = 0; i < 97; i++)); do
		frames+=("10.1.$((i * 2)).$i" 10 60)
	done
	send_from "${frames[@]}"
}

# assert_flood_is_named JSON: of a last report.
assert_flood_is_named() {
	assert_json "$1" '.guaranteed, .key_fields == "src/any", .events_seen == 1000,
		.total.low == 1000, .total.high == 1000, .values.high == 1000,
		[.items[] | select(.frequent) | [.key, .low, .high, .depth, .surely]] ==
			[["10.1.0.0/16", 970, 970, 1, true], ["192.0.2.7", 30, 30, 3, true]],
		(.items[0] | .key == "10.0.0.0/8", .low == 970, .own.high == 0)'
}

# check_flood_on_hook ROOT HOOK OPTION...
check_flood_on_hook() {
	start top dswtop packets --root "$1" --hook "${@:2}" -i veth1 --direction in \
		-k src/any -w all --tick 50ms --json --interval 50ms
	wait_json top
	send_spread_flood
	stop top INT
	assert_status 0
	line=$last
	assert_flood_is_named "$line"
}
