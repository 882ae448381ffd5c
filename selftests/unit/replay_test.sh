#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A replay's clock, windows and keys, on logs small enough to count by eye.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# replay 'ROW...' OPTION...: the first row is the header.
replay() {
	tr ' ' '\n' <<<"$1" >"$tmp/log.csv"
	run dswctl replay "$tmp/log.csv" --json "${@:2}"
}

# expect_ticks FILTER RESULT: of each line, joined by spaces.
expect_ticks() {
	assert_eq "$(jq -r "$1" <<<"$out" | xargs)" "$2"
}

TOTALS='"\(.tick):\(.total.estimate)"'

test_gaps_are_jumped_and_times_round_down() {
	replay 'time,key -0.5,a 0.999999999999,a 900000000,b' -w 2s --tick 1s
	expect_ticks "$TOTALS" '-1:1 0:2 1:1 2:0 900000000:1 900000001:1 900000002:0'
}

test_a_late_event_expires_with_its_own_tick() {
	replay 'time,key 5,a 3,b 2,c 6,a' -w 3s --tick 1s
	expect_ticks "$TOTALS" '5:2 6:2 7:2 8:1 9:0'
	expect_ticks '"\(.late),\(.guaranteed)"' '1,true 1,true 1,true 1,true 1,true'
}

test_a_too_late_last_event_is_still_shown() {
	replay 'time,arrival,key 0,0,a 1,50,b' -w 1s --tick 1s
	expect_ticks '"\(.tick):\(.late)"' '0:0 1:0 50:1'
}

test_an_event_past_the_tardiness_is_owned_up_to() {
	replay 'time,key 5,a 2,b' -w 5s --tick 1s --tardiness 1s
	assert_json "${out%%$'\n'*}" '.late == 1 and .reasons == ["tardy"] and
		.guaranteed == false and .total.high == 2 and .others_high == 1'
	assert_json "${out##*$'\n'}" '.guaranteed and .total.high == 0'
}

test_the_whole_stream_never_expires() {
	replay 'time,key 0,a 1,b 3,a' -w all
	expect_ticks "$TOTALS" '0:1 1:2 2:2 3:3'
	replay 'time,key 0,a 900000000,b' -w all
	assert_json "${out##*$'\n'}" '.tick == 900000000 and .total.estimate == 2'
}

test_a_window_of_events_holds_the_last_ones() {
	replay 'time,key 9,a 1,a 500,a 2,b 2,b 2,c' -w 4ev --tick 2ev
	expect_ticks '[.items[] | .key + "=\(.estimate)"] | sort | join(",")' \
		'a=2 a=3,b=1 a=1,b=2,c=1'
}

test_arrivals_must_be_in_order_and_after_their_events() {
	replay 'time,arrival,key 1,5,a 1,2,a'
	assert_status 1
	assert_contains "$err" 'log.csv: line 3: the row arrives before the one above'
	replay 'time,arrival,key 9,2,a'
	assert_status 1
	assert_contains "$err" 'log.csv: line 2: the event arrives before its time'
}

test_weights_rank_keys_and_quantiles_count_events() {
	local log='time,key,value,weight 0,a,1,1 0,a,1,1 0,b,9,50'

	replay "$log" -w all
	assert_json "$out" '.items[0].key == "b" and .total.estimate == 52 and
		.quantiles[1].low == 1'
	replay "$log" -w all --weight events
	assert_json "$out" '.items[0].key == "a" and .total.estimate == 3'
}

# On both sides of the length that fits in a site's key, and at the limit.
test_keys_are_compared_whole() {
	local length stem rows=time,key

	for length in 22 23 24 4095; do
		stem=$(printf "%${length}s" | tr ' ' x)
		rows+=" 0,${stem}a 0,${stem}b 0,${stem}b"
	done
	replay "$rows" -w all
	expect_ticks '[.items[] | "\(.key | length)\(.key[-1:])=\(.estimate)"] | sort[]' \
		'23a=1 23b=2 24a=1 24b=2 25a=1 25b=2 4096a=1 4096b=2'
}

# Far more long keys than the dictionary keeps between sweeps.
test_a_long_key_outlives_a_flood_of_others() {
	local prefix=/a/path/that/does/not/fit/in/a/key/ truth

	make_log 200000 20000 2 $prefix >"$tmp/log.csv"
	truth=$(grep -c 'heavy$' "$tmp/log.csv")
	run dswctl replay "$tmp/log.csv" --json -w all --weight events
	assert_json "${out##*$'\n'}" ".guaranteed and (.items[] |
		select(.key == \"${prefix}heavy\") |
		.frequent and .low <= $truth and .high >= $truth)"
}

tap_main "$@"
