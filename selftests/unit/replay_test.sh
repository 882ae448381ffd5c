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
	replay 'time,arrival,key 5,5,a 3,5,b 2,5,c 6,6,a' -w 3s --tick 1s
	expect_ticks "$TOTALS" '5:2 6:2 7:2 8:1 9:0'
	expect_ticks '"\(.late),\(.guaranteed)"' '1,true 1,true 1,true 1,true 1,true'
}

test_an_event_that_the_clock_has_passed_flags_a_window() {
	replay 'time,key 5,a 3,b 2,c 6,a' -w 3s --tick 1s
	expect_ticks "$TOTALS" '5:2 6:2 7:2 8:1 9:0'
	expect_ticks '"\(.late),\(.reasons | join(","))"' '1,tardy 1,tardy 1,tardy 1, 1,'
}

test_a_clock_that_steps_back_is_flagged() {
	replay "time,key $(seq -f %g,a 1000 1099) $(seq -f %g,b 0 99)" -i 0
	assert_json "$out" '.late == 100 and .reasons == ["tardy"]'
}

# text 'ROW...' OPTION...: sets $out to the reports' times and totals.
text() {
	tr ' ' '\n' <<<"time,key $1" >"$tmp/log.csv"
	run dswctl replay "$tmp/log.csv" "${@:2}"
	out=$(awk '/log.csv/ { print $1 } /^total/ { print $2, $NF }' <<<"$out" | xargs)
}

test_the_last_report_is_for_the_end_of_the_input() {
	local steady

	steady=$(seq -f %.2f,a 0 0.01 2.045)
	text "$steady"
	assert_eq "$out" '2.25s 205 100/s'
	text "$steady" -i 0
	assert_eq "$out" '2.25s 205 100/s'
	text "$steady" -w 1s --tick 250ms
	assert_eq "$out" '1s 100 100/s 2s 100 100/s 2.25s 80 100/s'
	text "$steady" -w 1s --tick 1s
	assert_eq "$out" '1s 100 100/s 2s 100 100/s 3s 5 100/s'
	replay "time,key $steady" -i 1s
	expect_ticks '"\(.total.estimate)/\(.covered)"' '100/1 200/2 205/2.05'
}

# steady SECONDS...: in each, 1,009 of a, 503 of b and one c.
steady() {
	local second

	echo time,key
	for second; do
		seq -f "$second.%04g,a" 1009
		seq -f "$second.5%03g,b" 503
		echo "$second.9,c"
	done
}

# expect_exact SECONDS OPTION...: the last report holds that many of steady's.
expect_exact() {
	run dswctl replay "$tmp/log.csv" --json "${@:2}"
	assert_json "$last" ".guaranteed, .others_high == 0,
		.total.low == 1513 * $1, .total.high == 1513 * $1,
		[.items[] | [.key, .low, .high]] ==
		[[\"a\", 1009 * $1, 1009 * $1], [\"b\", 503 * $1, 503 * $1], [\"c\", $1, $1]]"
}

test_the_last_report_is_exact() {
	steady 0 1 2 3 4 5 >"$tmp/log.csv"
	expect_exact 6 -w all
	expect_exact 6 -i 0
	expect_exact 2 -i 0 -w 2s --tick 1s
	expect_exact 4 -d 4s
	expect_exact 4 -d 4s -w all -i 0
	run dswctl replay "$tmp/log.csv"
	assert_contains "$out" $'\ntotal 9078 events, '
	assert_match "$out" $'\n +6054 +6054 +6054 [^\n]* a\n'
}

test_a_duration_that_ends_in_a_jumped_gap_is_exact() {
	steady 0 1 2 90000 90001 90002 >"$tmp/log.csv"
	expect_exact 3 -w all -i 0 -d 10h
}

test_rates_are_over_the_time_that_the_input_covers() {
	text "$(seq -f %.2f,a 0.9 0.01 1.095)" -w all
	assert_eq "$out" '2s 20 100/s'
	text '0,a 0,a 1,a 1,a 2,a 2,a'
	assert_eq "$out" '2.25s 6 2.00/s'
	text '0,a 999,a' -w all
	assert_eq "$out" '1000s 2 0.002/s'
	replay 'time,key 0.5,a 1,a 1.5,a 2,a' -w 2s --tick 1s
	expect_ticks '"\(.total.estimate)/\(.covered)"' '1/1 3/1.5 3/1.5 1/0.5 0/0'
}

test_a_file_that_runs_backwards_is_refused_or_counted_whole() {
	local step rows

	for step in 1 7200; do
		rows=$(seq -f %.0f,a $((59 * step)) -$step 0)
		replay "time,key $rows"
		assert_status 1
		assert_match "$err" '^dswctl: [^ ]*log.csv: line [0-9]+: the times run backwards.* sort '
		replay "time,key $rows" -w all
		assert_json "$out" ".total.estimate == 60 and .covered == 59 * $step + 1"
		assert_eq "$err" ''
	done
}

# The wrong date comes first, in the middle, and two rows before the end.
test_a_stray_time_is_reported_and_moves_no_clock() {
	local line

	for line in 2 12 60; do
		seq -f %.1f,a 0 0.1 5.95 | sed '1i time,key' | sed "${line}i 31536000,b" >"$tmp/log.csv"
		run dswctl replay "$tmp/log.csv" --json -i 0
		assert_json "$out" ".total.estimate == 60 and .covered == 6 and .late == 0 and
			.guaranteed and (.notice | startswith(\"line $line: a stray time\"))"
		assert_contains "$err" "log.csv: line $line: a stray time"
		run dswctl replay - --json -i 0 -w all < <(cat "$tmp/log.csv")
		assert_json "$out" '.total.estimate == 61 and .covered == 6 and .tick == 5'
	done
	replay 'time,key 90000,a 90001,a 0,b 90002,a 90003,a' -w all -i 0
	assert_json "$out" '.total.estimate == 5 and .covered == 4 and .notice'
}

test_a_stray_flags_the_windows_that_would_have_held_it() {
	replay 'time,key 0,a 6,b 1,a 2,a 3,a 4,a 5,a 6,a 7,a 8,a' -w 2s --tick 1s
	expect_ticks 'select(.guaranteed | not) | "\(.tick):\(.reasons[])"' '6:skipped 7:skipped'
}

test_several_stray_times_are_flagged() {
	replay 'time,key 0,a 500,b 900,b 1,a 2,a 3,a' -i 0
	assert_json "$out" '.total.estimate == 4 and .reasons == ["skipped"]'
	assert_contains "$err" 'line 3 and 1 more: a stray time'
}

test_rows_that_were_read_ahead_keep_their_text_and_their_fault() {
	replay 'time,site,key 0,s,a 50,t,b 50,u,c never,v,d' -i 0
	assert_status 1
	assert_json "$out" '.sites == 3 and ([.items[].key] | sort) == ["b", "c"]'
	assert_contains "$err" "line 5: the time 'never'"
}

test_a_too_late_last_event_is_still_shown() {
	replay 'time,arrival,key 0,0,a 1,50,b' -w 1s --tick 1s
	expect_ticks '"\(.tick):\(.late)"' '0:0 1:0 50:1'
}

test_an_event_past_the_tardiness_is_owned_up_to() {
	replay 'time,key 5,a 2,b' -w 5s --tick 1s --tardiness 1s
	assert_json "${out%%$'\n'*}" '.late == 1 and .reasons == ["tardy"] and
		.guaranteed == false and .total.high == 2 and .others_high == 1'
	assert_json "$last" '.guaranteed and .total.high == 0'
}

test_the_whole_stream_never_expires() {
	replay 'time,key 0,a 1,b 3,a' -w all
	expect_ticks "$TOTALS" '0:1 1:2 2:2 3:3'
	replay 'time,key 0,a 900000000,b' -w all
	assert_json "$last" '.tick == 900000000 and .total.estimate == 2'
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
	assert_json "$last" ".guaranteed and (.items[] |
		select(.key == \"${prefix}heavy\") |
		.frequent and .low <= $truth and .high >= $truth)"
}

tap_main "$@"
