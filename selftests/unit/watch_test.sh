#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# dswctl watch, on replays in which each window is one second of known events.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# shares COUNT...: a second each, in which "hot" has that many of 2,000 events
# and all other keys are distinct. Its values are 900, and the others' 100.
shares() {
	awk -v counts="$*" 'BEGIN {
		print "time,key,value"
		for (s = 1; s <= split(counts, hot); s++)
			for (i = 0; i < 2000; i++)
				print s "," (i < hot[s] ? "hot,900" : s "-" i ",100")
	}' >"$tmp/log.csv"
}

watch_log() {
	run dswctl watch --replay "$tmp/log.csv" -w 1s --tick 1s "$@"
	assert_status 0
}

# changes [FILTER]: as "tick event key ..."
changes() {
	jq -r "select(${1:-true}) | [.tick, .event, .key // empty] | join(\" \")" \
		<<<"$out" | xargs
}

test_tells_a_rise_and_a_fall() {
	shares 0 200 200 100 0 0 300
	watch_log --phi 10% --json
	assert_eq "$(changes)" \
		'2 frequent hot 4 infrequent hot 7 frequent hot 8 infrequent hot'
	assert_json "$(head -n 1 <<<"$out")" \
		'.low <= 200 and 200 <= .high and .guaranteed and .phi == 0.1'
}

test_a_hovering_key_is_told_once() {
	shares 200 184 200 184 200 184 200 184
	# The flag itself does come and go.
	run dswctl replay "$tmp/log.csv" -w 1s --tick 1s --phi 10% --json
	assert_contains "$(jq .frequent_keys <<<"$out" | xargs)" '1 0 1 0'
	watch_log --phi 10% --json
	assert_eq "$(changes)" '1 frequent hot 9 infrequent hot'
}

test_a_quiet_window_does_not_flap_at_every_tick() {
	# "a" has a half and a third of the window by turns.
	printf '%s\n' time,key 1,a 1,b 2,c 3,a 4,d 4,e 5,a 5,a 6,f 6,g 6,h \
		>"$tmp/log.csv"
	run dswctl watch --replay "$tmp/log.csv" -w 6s --tick 1s --phi 50% --json
	assert_eq "$(changes '.key == "a"')" '1 frequent a 7 infrequent a'
}

test_a_key_leaves_even_if_phi_is_eps() {
	shares 100 0 0
	watch_log --phi 1% --json
	assert_eq "$(changes)" '1 frequent hot 2 infrequent hot'
}

test_tells_a_quantile_crossing() {
	shares 100 1500 1500 100 1500
	watch_log --threshold p50=500,p99=1K --json
	assert_eq "$(changes .quantile)" '2 above 4 below 5 above 6 below'
	assert_json "$(grep above <<<"$out")" \
		'.quantile == 0.5 and .threshold == 500 and .low == 900'
}

test_a_hovering_quantile_is_told_once() {
	shares 1040 992 1040 992 1040 992 800 992
	watch_log --threshold p50=500 --json
	assert_eq "$(changes .quantile)" '1 above 7 below'
}

test_text_is_a_line_for_each_change() {
	shares 1500 0
	watch_log --threshold p50=500
	assert_match "$out" '^2s above p50=500: now 900
2s frequent hot: 1[45].. to 15.. of 2000 \(7[45]\..%\)
3s below p50=500: now 100
3s infrequent hot: 0 to [0-9]+ of 2000$'
}

test_uniform_keys_are_no_news() {
	shares 0 0 0
	watch_log
	assert_eq "$out" ''
}

test_keys_stay_text() {
	printf 'time,key\n0,"a""b\nc\e[2J"\n' >"$tmp/log.csv"
	watch_log
	assert_contains "$out" '1s frequent a"b\nc\x1b[2J: '
	watch_log --json
	assert_json "$out" '.key == "a\"b\nc\u001b[2J"'
	assert_lacks "$out" $'\e'
}

test_tells_when_the_guarantee_goes_and_returns() {
	printf '%s\n' time,key 1,a 2,a 3,a 4,a 2,a 5,a 6,a 7,a 8,a 9,a 10,a \
		>"$tmp/log.csv"
	run dswctl watch --replay "$tmp/log.csv" -w 4s --tick 1s --tardiness 1s
	assert_match "$(grep guarantee- <<<"$out")" \
		'^5s guarantee-lost [^
]+
[6-9]s guarantee-regained$'
}

test_wrong_thresholds_are_refused() {
	local text

	shares 1
	for text in p99 p99= =5 p101=5 p99=1.5 p99=-1 p99=5parsecs; do
		run dswctl watch --replay "$tmp/log.csv" --threshold "$text"
		assert_status 2
		assert_contains "$err" 'like p99=10ms'
	done
	run dswctl watch --replay "$tmp/log.csv" --value none --threshold p50=1
	assert_status 2
	assert_contains "$err" 'keeps no quantiles'
}

tap_main "$@"
