#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Live reports as text and JSON, of processes that the tests start.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# A process that makes no calls, for as long as the test runs.
start_idler() {
	start idler sleep 600
	idler=${pid_of[idler]}
}

test_interval_equal_to_duration_gives_one_report() {
	start_idler
	run dswtop -p "$idler" -i 0.5 -d 0.5 --json
	assert_status 0
	assert_eq "$(wc -l <<<"$out")" 1
	run dswtop -p "$idler" -i 0.3 -d 0.3
	assert_status 0
	assert_eq "$(grep -c ^total <<<"$out")" 1
}

# With reports this small, a buffered pipe would hold them past the deadline.
test_reports_pass_through_a_pipe_as_they_are_made() {
	local form

	start_idler
	mkfifo "$tmp/pipe"
	for form in --batch --json; do
		start reader cat "$tmp/pipe"
		start top sh -c "exec dswtop -p $idler -i 0.5 $form >$tmp/pipe"
		wait_until grep -q total "$tmp/reader.out"
		stop top
		assert_status 0
		finish reader
	done
}

test_a_closed_pipe_ends_it_quietly() {
	local form

	start_idler
	for form in --batch --json; do
		run bash -o pipefail -c "dswtop -p $idler -i 0.25 $form | head -n 1"
		assert_status 0
		assert_eq "$err" ''
		assert_contains "$out" "syscalls of pid $idler"
	done
	start top bash -o pipefail -c "dswtop -p $idler -i 1h | true"
	finish top
	assert_status 0
}

test_a_signal_brings_a_last_report() {
	start top dswtop -i 0 -w all --tick 50ms --json -- \
		sh -c "echo >$tmp/running; exec sleep 600"
	wait_until test -e "$tmp/running"
	stop top INT
	assert_status 0
	assert_eq "$(wc -l <<<"$out")" 1
	assert_json "$out" 'any(.items[]; .key == "execve")'
}

# Far more calls than a live report's bands would give exactly.
BUSY=(make_calls ebadf=20011 getsid=5003)

# expect_exact: of the last report in $out.
expect_exact() {
	assert_status 0
	assert_json "$last" '.others_high == 0, (.total, .items[] | .low == .high),
		[.items[:2][] | [.key, .low]] == [["fchdir", 20011], ["getsid", 5003]]'
}

test_the_report_after_a_signal_is_exact() {
	start top dswtop -i 50ms -w all --tick 50ms --json -- \
		sh -c "${BUSY[*]}; exec sleep 600"
	wait_json top 'any(.items[]; .key == "exit_group")'
	assert_json "$line" '.items[0].low < .items[0].high'
	stop top TERM
	expect_exact
}

test_the_report_after_a_duration_is_exact() {
	run dswtop -d 2s -w all --tick 50ms --json -- sh -c "${BUSY[*]}; exec sleep 600"
	expect_exact
}

test_text_after_a_command_lists_every_call_exactly() {
	run dswtop -w all -i 0 --tick 50ms --columns failures -- sh -c "${BUSY[*]}; ls -l / >&2"
	assert_match "$out" $'\n *20011 +20011 +[0-9.]+% +fchdir\n *5003 +0 +[0-9.]+% +getsid\n'
	(($(grep -cE '^ *[0-9]+ +[0-9]+ ' <<<"$out") > 20))
	assert_eq "$(awk '/^ *[0-9]+ +[0-9]+ / { sum += $1 } END { print sum }' <<<"$out")" \
		"$(awk '/^total/ { print $2 }' <<<"$out")"
}

# Starts a command that notes its signals, and cleans up until the gate opens.
# The tool leads a process group, as it would at a shell's prompt.
start_tidy_command() {
	cat >"$tmp/tidy" <<-EOF
		for signal in INT HUP TERM; do
			trap "echo \$signal >>$tmp/signals" \$signal
		done
		echo \$\$ >$tmp/pid
		until [ -e $tmp/gate ]; do sleep 0.05; done
		make_calls efault=50
		echo end >>$tmp/signals
	EOF
	start top setsid dswtop -i 100ms -w all --tick 50ms -e EFAULT --json -- \
		"$@" bash "$tmp/tidy"
	wait_until test -s "$tmp/pid"
	defer let_command_end
}

let_command_end() {
	touch "$tmp/gate"
	wait_until grep -qs end "$tmp/signals"
}

# expect_signals SIGNAL...
expect_signals() {
	let_command_end
	assert_eq "$(xargs <"$tmp/signals")" "$* end"
}

interrupt_group() {
	kill -INT -- "-${pid_of[top]}"
	wait_json top '.notice // "" | test("waiting for the interrupted command")'
}

test_ctrl_c_lets_the_command_clean_up() {
	start_tidy_command
	interrupt_group
	expect_signals INT
	finish top
	assert_status 0
	assert_json "$last" '.total.estimate == 50, .notice == null,
		.command == {exit_status: 0}'
}

test_a_second_ctrl_c_leaves_the_command_running() {
	start_tidy_command
	interrupt_group
	wait_until test -s "$tmp/signals"
	kill -INT -- "-${pid_of[top]}"
	finish top
	assert_status 0
	expect_signals INT INT
}

test_a_hangup_is_not_followed_by_sigterm() {
	start_tidy_command
	kill -HUP -- "-${pid_of[top]}"
	finish top
	expect_signals HUP
}

test_a_signal_to_the_tool_alone_ends_the_command() {
	start_tidy_command
	stop top INT
	expect_signals TERM
}

test_a_command_that_ctrl_c_cannot_reach_is_ended() {
	start_tidy_command setsid
	kill -INT -- "-${pid_of[top]}"
	finish top
	expect_signals TERM
}

# The command times its own life, which is far less than the one tick.
test_rates_are_over_the_commands_life() {
	local began=$EPOCHREALTIME

	run dswtop -i 0 -w all --tick 3s --json -- bash -c "
		echo \$EPOCHREALTIME >$tmp/first; sleep 0.03; echo \$EPOCHREALTIME >$tmp/last"
	assert_json "$out" ".covered >= $(<"$tmp/last") - $(<"$tmp/first"),
		.covered < $(<"$tmp/last") - $began + 1, .covered < 3"
}

# The window has moved on from the start, and reaches past the end.
test_rates_leave_out_the_time_after_the_command() {
	run dswtop -i 0 -w 2s --tick 1s --json -- sleep 2.1
	assert_json "$out" '.covered > 1, .covered < 2'
}

test_the_last_report_tells_how_the_command_ended() {
	run dswtop -i 0 --tick 50ms --json -- sh -c 'exit 3'
	assert_status 0
	assert_json "$out" '.command == {exit_status: 3}'
	run dswtop -i 0 --tick 50ms -- sh -c 'kill $$'
	assert_contains "$out" 'ended by signal 15'
}

test_uniform_keys_say_that_none_is_frequent() {
	local forks='for ((i = 0; i < 100; i++)); do /bin/true; done'

	run dswtop -i 0 -w all --tick 50ms -P --phi 60% -- bash -c "$forks"
	assert_contains "$out" 'No key is above 60% of the total.'
}

# The kernel keeps 15 bytes of the name, which cuts the last character in two.
test_task_names_stay_text() {
	local name=$'a"\n\e[2J\\bcdef\346\227\245' key
	# shellcheck disable=SC2016 # for the inner shell
	local work='for i in {1..300}; do kill -0 $$; done'

	ln -s "$BASH" "$tmp/$name"
	for key in comm pid; do
		run dswtop -i 0 -w all --tick 50ms -k $key -- "$tmp/$name" -c "$work"
		assert_contains "$out" 'a"\n\x1b[2J\\bcdef\xe6\x97'
		assert_lacks "$out" $'\e'
		run dswtop -i 0 -w all --tick 50ms -k $key --json -- "$tmp/$name" -c "$work"
		assert_json "$out" '.items[0] | (.name // .key) ==
			"a\"\n\u001b[2J\\bcdef\ufffdE6\ufffd97"'
		assert_lacks "$out" $'\e'
		iconv -f UTF-8 -t UTF-8 <<<"$out" >/dev/null
	done
}

test_check_passes_where_these_tests_do() {
	# From Linux 7 it asks for tracefs, which a container lacks.
	run unshare --mount sh -c 'mount -t tracefs tracefs /sys/kernel/tracing 2>/dev/null
		exec dswctl check --json'
	assert_status 0
	assert_json "$out" '.status == "ok" or .remedy != null'
	assert_json "$out" '.status == "ok" or
		(.check | IN("privileges", "bpf", "btf", "hook-syscalls") | not)'
}

tap_main "$@"
