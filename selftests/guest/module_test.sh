#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The main job, with the root in the module.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/syscalls.sh
. "$SUITE/lib/syscalls.sh"
# shellcheck source=selftests/lib/engines.sh
. "$SUITE/lib/engines.sh"

# It must hold the whole workload.
WINDOW=(--window $((8 * SLOWDOWN))s --tick 1s)

no_bpf_is_left() {
	local listed

	listed=$(bpftool prog && bpftool map && bpftool link) &&
		[[ $listed != *dsw* ]]
}

view() {
	start "$1" dswtop --monitor "$1" --json --interval 1s
}

test_counts_expire_and_unloading_leaves_nothing() {
	load_module
	assert_eq "$(stat -c %a /dev/dsw)" 600
	hold work cpu=0 getppid=9000 cpu=1 getppid=3000 getsid=4000 \
		cpu=2 getsid=1000 cpu=3 efault=500
	dswctl start calls syscalls "${WINDOW[@]}" --pid "$(<"$tmp/work.pid")"
	dswctl start wire packets "${WINDOW[@]}" -i veth1 --direction in
	view calls
	view wire

	release work
	on_cpu 1 send_flood 0 700
	on_cpu 2 send_flood 0 300
	await calls --others 30 getppid=12000 getsid=5000 chdir=500
	assert_contains "$line" '"root":"kernel","sites":4,'
	await wire --value 74=1000 10.1.2.3=1000

	await calls
	assert_contains "$line" '"total":{"estimate":0,"low":0,"high":0},"items":[]'
	await wire
	assert_contains "$line" '"quantiles":[]'
	stop calls
	stop wire
	rmmod dsw
	wait_until no_bpf_is_left
}

summary_matches() {
	[[ $(</dev/dsw) =~ $1 ]]
}

test_the_device_reads_as_a_summary() {
	load_module
	dswctl start wire packets -w all --tick 200ms -i veth1 --direction in
	send_flood 0 1000
	wait_until summary_matches \
		'wire: .* \* +1000 \[[0-9, ]+\] src 10\.1\.2\.3.*p50 74'
}

test_a_million_events_take_few_records() {
	load_module
	run dswtop --json --root kernel -w all --tick 250ms -- \
		make_calls cpu=0 getppid=600000 cpu=1 getsid=400000
	assert_status 0
	line=$last
	check_answer --others $START_UP getppid=600000 getsid=400000 <<<"$line"
	[[ $line =~ \"records\":([0-9]+) ]]
	((BASH_REMATCH[1] < 10000))
}

test_every_engine_gives_the_same_answers() {
	load_module
	make_log 6000 1000 3 '' >"$tmp/log.csv"
	check_engines_agree kernel -w 4s --tick 500ms --tail
	check_engines_agree kernel -w all --columns events,sum,p99
	check_engines_agree user -w 4s --tick 500ms --protocol paper --eps 0.02
}

test_workers_give_the_same_answers() {
	load_module
	make_log 4000 2000 70 '' >"$tmp/log.csv"
	check_engines_agree kernel -w 1s --tick 500ms --eps 0.05 --columns events
}

tap_main --netns "$@"
