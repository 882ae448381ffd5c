#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The checker that other tests rely on must notice each kind of wrong answer.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

RIGHT='{"guaranteed":true, "total":{"estimate":1000,"low":995,"high":1005},
	"items":[{"key":"a","estimate":900,"low":896,"high":905,"frequent":true},
		{"key":"b","estimate":90,"low":88,"high":95,"frequent":true},
		{"key":"c","estimate":6,"low":5,"high":9,"frequent":false}],
	"others_high":5, "quantiles":[{"phi":0.5,"low":64,"high":64},
		{"phi":0.999,"low":4096,"high":4127}]}'
TRUTH=(a=900 b=90 c=6 d=4 --value "1=400" --value "64=595" --value "4100=5")

# spoil EDIT COMPLAINT [OPTION]...
spoil() {
	run check_answer "${TRUTH[@]}" "${@:3}" < <(jq "$1" <<<"$RIGHT")
	assert_status 1
	assert_contains "$err" "$2"
}

test_right_answer_passes() {
	check_answer --tail "${TRUTH[@]}" <<<"$RIGHT"
}

test_the_first_right_answer_among_several_is_found() {
	jq -c '(.total.high = 999), ., .' <<<"$RIGHT" >"$tmp/answers"
	assert_eq "$(check_answer --first "${TRUTH[@]}" <"$tmp/answers")" 2
	run check_answer --first a=1 <"$tmp/answers"
	assert_status 1
}

test_wrong_counts_fail() {
	spoil '.guaranteed = false' 'not guaranteed'
	spoil '.total.high = 999' 'total: [995, 999] misses'
	spoil '.items[0].low = 901' 'a: [901, 905] misses'
	spoil '.items[0].low = 882' 'a: [882, 905] is too wide'
	spoil '.items[0].estimate = 911' 'a: estimate 911'
	spoil '.items[2].key = "e"' 'e: [5, 9] misses'
	spoil '.others_high = 3' 'd: unlisted'
	spoil 'del(.items[1]) | .others_high = 90' 'b: unlisted'
	spoil '.items |= reverse' 'out of order'
}

test_wrong_flags_fail() {
	spoil '.items[1].frequent = false' 'b: not flagged'
	spoil '.items[2].frequent = true' 'c: flagged'
}

test_wrong_quantiles_fail() {
	spoil '.quantiles = []' 'no quantiles'
	spoil '.quantiles[0] += {low: 1, high: 1}' 'has ranks 0 to 400'
	spoil '.quantiles[0].high = 65' 'too wide'
	spoil '.quantiles[1] += {low: 64, high: 64}' 'ranks 400 to 995' --tail
}

tap_main "$@"
