#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/syscalls.sh
. "$SUITE/lib/syscalls.sh"

test_unknown_numbers() {
	check_unknown_numbers
}

test_signals_and_exits() {
	check_signals_and_exits
}

test_odd_returns_count_once() {
	check_odd_returns
	check_odd_returns --value none
	check_odd_returns -L
}

is_in_state() {
	[[ $(<"/proc/$1/stat") == *") $2 "* ]]
}

# A stop interrupts the sleep, which then goes on as restart_syscall.
test_restart() {
	local pid

	start sleeper make_calls pid="$tmp/pid" sleep=600000
	pid=${pid_of[sleeper]}
	wait_until test -s "$tmp/pid"
	wait_until is_in_state "$pid" S
	watch viewer --window all --key syscall,errno --pid "$pid"
	kill -STOP "$pid"
	wait_until is_in_state "$pid" T
	kill -CONT "$pid"
	wait_until is_in_state "$pid" S
	stop sleeper
	await viewer clock_nanosleep,ERESTART_RESTARTBLOCK=1 \
		restart_syscall,ERESTART_RESTARTBLOCK=1
	stop viewer
}

test_errors() {
	check_errors
}

test_bytes() {
	check_bytes
}

test_latency() {
	check_latency
}

test_task_keys() {
	check_task_keys
}

test_pid_filter() {
	check_pid_filter
}

test_daemon() {
	check_daemon
}

test_exit_of_pid() {
	check_exit_of_pid
}

# Its parent never waits, so it keeps its pid.
test_a_zombie_has_exited() {
	start parent sh -c "make_calls pid=$tmp/pid & exec sleep 600"
	wait_until test -s "$tmp/pid"
	wait_until is_in_state "$(<"$tmp/pid")" Z
	run dswtop --tick 50ms -d 50ms --pid "$(<"$tmp/pid")"
	assert_contains "$out" "! process $(<"$tmp/pid") has exited"
}

# The hooks' clock is the kernel's own, which a time namespace does not move.
test_time_namespace() {
	local offset

	for offset in 100000 -1; do
		run unshare --time --boottime $offset dswtop --json --root user \
			-i 0 -w all --tick 50ms -- make_calls sleep=30
		assert_json "$out" '.notice == null, .covered >= 0.03'
	done
}

test_pid_namespaces() {
	check_pid_namespaces
}

test_two_busy_threads() {
	check_two_busy_threads user
}

# More at once than the 10,240 entries that such tools usually allow.
test_many_threads() {
	count -L -- make_calls threads=12000
	expect --others 200000 getppid=12000 exit=12000 "$CLONE=12000"
}

# The search of PATH fails many times before the exec that succeeds.
test_nothing_before_exec() {
	PATH=/nowhere/1:/nowhere/2:$PATH count --key comm,syscall -- make_calls
	assert_json "$line" '.items[].key | startswith("make_calls,")'
	expect --others $START_UP make_calls,execve=1 make_calls,exit_group=1
}

test_bad_targets() {
	run dswtop --pid "$(</proc/sys/kernel/pid_max)"
	assert_status 1
	assert_contains "$err" 'no such process'
	run dswtop --cgroup "$tmp" -- true
	assert_status 1
	assert_contains "$err" "cgroup $tmp"
}

test_agrees_with_strace() {
	check_agrees_with_strace
}

tap_main "$@"
