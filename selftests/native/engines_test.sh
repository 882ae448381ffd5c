#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# One source, built as native C and as BPF, gives one answer.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/engines.sh
. "$SUITE/lib/engines.sh"

test_every_protocol_and_window() {
	make_log 30000 2000 5 '' >"$tmp/log.csv"
	check_engines_agree user
	check_engines_agree user --tail --eps 0.001 -w 4s --tick 1s
	check_engines_agree user --protocol paper --tardiness 500ms
	check_engines_agree user --protocol simple -w 1s --value none
	check_engines_agree user -w all
	check_engines_agree user -w 4000ev
}

test_columns() {
	make_log 10000 2000 3 '' >"$tmp/log.csv"
	check_engines_agree user --columns events,sum,p50,p99,max -w 2s --tardiness 500ms
	assert_json "$(head -n 1 "$tmp/bpf")" '.items[0].columns | length == 5'
	check_engines_agree user --columns sum,p90 -w all --weight events
}

test_workers() {
	make_log 20000 5000 150 '' >"$tmp/log.csv"
	check_engines_agree user -w 2s --tick 500ms --columns events,p50 --eps 0.05
	check_engines_agree user -w all --protocol tuned --eps 0.02
}

# Enough of them that the dictionary is swept while BPF sites hold them.
test_long_keys() {
	make_log 100000 5000 3 /a/path/that/does/not/fit/in/a/key/ >"$tmp/log.csv"
	check_engines_agree user -w 4s
}

# check_purge WEIGHT [OPTION]...: 15,000 light keys in a window, which a site that
# purges has no room for.
check_purge() {
	awk -v weight="$1" 'BEGIN {
		print "time,key,weight"
		for (i = 0; i < 20000; i++)
			printf "%.3f,%s,%s\n", i / 1560, i % 30 ? i % 17000 : "heavy", weight
	}' >"$tmp/log.csv"
	check_engines_agree user "${@:2}"
	mv "$tmp/bpf" "$tmp/unpurged"
	check_engines_agree user "${@:2}" --tardiness 0
	assert_json "$(<"$tmp/bpf")" .guaranteed
	run cmp -s "$tmp/bpf" "$tmp/unpurged"
	assert_status 1
}

test_purged_keys() {
	check_purge 1 --weight events
}

test_purged_keys_whose_counts_need_a_whole_word() {
	check_purge 100000000000000
}

test_a_pipe_has_room_for_a_stated_number_of_sites() {
	make_log 1000 1000 3 '' >"$tmp/log.csv"
	run dswctl replay - --engine bpf --sites 2 --json <"$tmp/log.csv"
	assert_status 1
	assert_contains "$err" 'more than 2 sites; raise --sites'
	run dswctl replay - --engine bpf --sites 3 --json <"$tmp/log.csv"
	assert_status 0
}

tap_main "$@"
