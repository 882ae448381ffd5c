#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The embedded root, while its process is stopped.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/syscalls.sh
. "$SUITE/lib/syscalls.sh"

root=user

is_stopped() {
	! grep -L '^State:.T' /proc/"${pid_of[$1]}"/task/*/status | grep -q .
}

# stall NAME SECONDS: makes the first calls while NAME is stopped for that long.
stall() {
	kill -STOP "${pid_of[$1]}"
	wait_until is_stopped "$1"
	: >"$tmp/work.gate"
	wait_until test -s "$tmp/made"
	sleep "$2"
	woke=$EPOCHREALTIME
	kill -CONT "${pid_of[$1]}"
}

begin() {
	mkfifo "$tmp/later"
	hold work efault=700 pid="$tmp/made" wait="$tmp/later" efault=300
	watch viewer --errno EFAULT --pid "${pid_of[work]}" --ring-size "$(page_size)" "$@"
}

test_answers_are_flagged_until_they_are_right_again() {
	begin --window 1s
	stall viewer 3
	wait_json viewer ".time > $woke + 1 and .guaranteed"
	# Calls from three windows ago never show, and no report vouches for a
	# window that reaches back into the stall.
	assert_json "$(head -n "${lines_seen[viewer]}" "$tmp/viewer.out")" \
		".total.high == 0 or (.time < $woke and .reasons == [\"late_tick\"]),
		.time <= $woke or .time > $woke + 0.99 or .reasons == [\"late_tick\"]"
	: >"$tmp/later"
	await viewer chdir=300
	stop viewer
}

test_no_call_of_the_stall_is_lost() {
	begin --window all
	stall viewer 0.5
	await viewer chdir=700
	: >"$tmp/later"
	await viewer chdir=1000
	stop viewer
}

tap_main "$@"
