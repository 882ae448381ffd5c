#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tools' command line and reports, through replays.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# log ROWS KEYS: one event every millisecond, whose keys take turns.
log() {
	awk -v rows="$1" -v keys="$2" 'BEGIN {
		print "time,key,value"
		for (i = 0; i < rows; i++)
			printf "%d.%03d,k%d,64\n", i / 1000, i % 1000, i % keys
	}' >"$tmp/log.csv"
}

test_help_and_version() {
	run dswtop --help
	assert_status 0
	assert_contains "$out" Examples:
	run dswctl stop --help
	assert_status 0
	assert_lacks "$out" --window
	assert_match "$(dswtop --version) $(dswctl -V)" '^dswtop [0-9.]+ dswctl [0-9.]+$'
	assert_contains "$(dswtop -l)" getppid
}

test_a_wrong_call_gives_one_line_and_status_2() {
	local call

	for call in 'dswtop --eps 2' 'dswctl frob' 'dswctl show' $'dswtop -k \e[2J'; do
		read -ra call <<<"$call"
		run "${call[@]}"
		assert_status 2
		assert_eq "$out" ''
		assert_match "$err" '^dsw(top|ctl): [[:print:]]+$'
	done
}

test_a_failure_gives_status_1() {
	run dswctl replay "$tmp/none.csv"
	assert_status 1
	assert_contains "$err" none.csv
	log 10 1
	run sh -c "dswctl replay $tmp/log.csv >/dev/full"
	assert_status 1
	assert_contains "$err" 'No space left'
}

test_json_has_every_tick_until_the_window_empties() {
	printf 'time,key,value\n4.3,a,64\n100,b,7\n' >"$tmp/log.csv"
	run dswctl replay "$tmp/log.csv" --json -w 1s --tick 250ms
	assert_status 0
	assert_eq "$(jq -sc 'map(.tick)' <<<"$out")" '[17,18,19,20,21,400,401,402,403,404]'
	assert_json "$(head -n 1 <<<"$out")" '.version == 1 and .time == 4.5 and
		.root == "user" and .sites == 1 and .guaranteed and .reasons == [] and
		.late == 0 and .total.estimate == 1 and .window == 1 and .eps == 0.01 and
		(.items | map([.key, .estimate, .frequent])) == [["a", 1, true]] and
		.quantiles[1] == {phi: 0.5, low: 64, high: 64} and .sent.words > 0'
	assert_json "$(tail -n 1 <<<"$out")" '.items == [] and .quantiles == []'
	assert_eq "$(dswtop --replay "$tmp/log.csv" --json -w 1s --tick 250ms)" "$out"
}

test_text_has_each_event_in_one_report() {
	printf 'time,key\n0,a\n0.9,a\n1,b\n50.5,c\n' >"$tmp/log.csv"
	run dswctl replay "$tmp/log.csv" -w 1s
	assert_status 0
	assert_eq "$(awk '$6 == "yes" { printf "%s=%s ", $7, $1 }' <<<"$out")" 'a=2 b=1 c=1 '
	run dswctl replay "$tmp/log.csv" -w all
	assert_eq "$(grep -c ^total <<<"$out")" 1
	assert_contains "$out" 'total 4 events'
}

test_uniform_keys_say_that_none_is_frequent() {
	log 5000 500
	run dswctl replay "$tmp/log.csv" -w all
	assert_contains "$out" 'No key is above 2% of the total.'
	run dswctl replay "$tmp/log.csv" -w all --json -i 0
	assert_json "$out" '.frequent_keys == 0 and .phi == 0.02 and .total.low > 0 and
		([.others_high, .items[].high] | max | . >= 10 and . < 100)'
}

test_a_lost_guarantee_is_in_the_summary() {
	printf 'time,key,arrival\n0,a,0\n5,a,5\n1,b,5\n' >"$tmp/log.csv"
	run dswctl replay "$tmp/log.csv" --tardiness 1s
	assert_match "$out" '!!! NOT GUARANTEED at [0-9]+ of those ticks'
}

test_a_fault_follows_the_results_so_far() {
	printf 'time,key\n1,a\n2,a\nsoon,a\n' >"$tmp/log.csv"
	run sh -c "dswctl replay $tmp/log.csv -w all 2>&1"
	assert_status 1
	assert_match "$out" 'total 2 events.*dswctl: [^ ]*log.csv.*soon'
}

test_keys_stay_text() {
	printf 'time,key\n1,"a""\n\033[2J\342\200\256\303\251"\n' >"$tmp/log.csv"
	LC_ALL=C.UTF-8 run dswctl replay "$tmp/log.csv"
	assert_contains "$out" 'a"\n\x1b[2J\u202eé'
	LC_ALL=C run dswctl replay "$tmp/log.csv"
	assert_contains "$out" 'a"\n\x1b[2J\u202e\u00e9'
	run dswctl replay "$tmp/log.csv" --json -w all
	assert_json "$out" '.items[0].key == "a\"\n\u001b[2J\u202e\u00e9"'
	assert_lacks "$out" $'\e'
}

test_a_closed_pipe_ends_a_replay_quietly() {
	log 100000 50
	run bash -o pipefail -c "dswctl replay $tmp/log.csv --json --tick 10ms | head -n 1"
	assert_status 0
	assert_eq "$err" ''
	assert_json "$out" '.tick == 0'
}

# The input never ends and never leaves its first tick.
test_a_long_replay_shows_progress_on_a_terminal() {
	local tmux=(tmux -S "$tmp/tmux" -f /dev/null)

	"${tmux[@]}" new-session -d \
		"{ echo time,key; while sleep 0.1; do yes 1,a | head -n 20000; done; } |
		$(type -P dswctl) replay - --json >$tmp/out"
	defer "${tmux[@]}" kill-server
	wait_until sh -c "${tmux[*]} capture-pane -p | grep -q 'B read, .*B/s'"
	assert_eq "$(<"$tmp/out")" ''
}

tap_main "$@"
