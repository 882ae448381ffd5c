# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh sets $tmp, $out and $err, and syscalls.sh $root
# shellcheck disable=SC2016 # the commands and jq expand those
# shellcheck disable=SC2034 # assert_status reads $status
#
# Checks of --summary and the options round it, for after syscalls.sh. They run
# both natively and in guests, and follow only processes of their own.

# For jq: the value of exact bounds, a call's columns, and the table of errors.
SUMMARY='def exact: if .low == .high then .low else "inexact" end;
	def call($name): first(.items[] | select(.key == $name)).columns;
	def errors: .errors | map({ key: (.syscall + "," + .errno), value: (.events | exact) }) | from_entries;'

# A run that waited for this tick would not end.
SUMMARIZE=(--summary --json --tick 1d)

# assert_summary CONDITION: of the report on standard error.
assert_summary() {
	[[ $root == auto ]] || assert_contains "$err" "\"root\":\"$root\""
	assert_json "$err" "$SUMMARY .guaranteed, $1"
}

summarize() {
	run dswtop --root "$root" "${SUMMARIZE[@]}" "$@"
}

# is_asleep PID_FILE
is_asleep() {
	[[ -s $1 && $(<"/proc/$(<"$1")/stat") == *") S "* ]]
}

# follow OPTION...: starts "viewer", and waits until it counts: only then does
# it turn its output to standard error.
follow() {
	start viewer dswtop --root "$root" "${SUMMARIZE[@]}" "$@"
	wait_until is_counting
}

is_counting() {
	! has_ended viewer || fail "the viewer has ended: $(<"$tmp/viewer.err")"
	[[ /proc/${pid_of[viewer]}/fd/1 -ef $tmp/viewer.err ]]
}

check_known_counts() {
	summarize -- make_calls ebadf=20000 efault=3 getsid=40 deny getsid=30 sleep=30
	assert_status 0
	assert_eq "$out" ''
	assert_summary '.all_listed, .blocked == [], .key_fields == "syscall",
		(errors | .["fchdir,EBADF"] == 20000, .["chdir,EFAULT"] == 3,
			.["getsid,EPERM"] == 30),
		(call("getsid") | (.events | exact) == 70, (.failures | exact) == 30),
		(call("clock_nanosleep") | .latency.low >= 30e6, .max.low >= 30e6),
		(call("exit_group") | (.events | exact) == 1, .max.low == null),
		(call("fchdir") | .p50.low <= .p99.low, .p99.low <= .max.low),
		([.items[].estimate] | . == (sort | reverse)),
		([.items[].columns.latency | exact] | add) == (.total | exact)'
}

# The shell waits for each child, and then finds at once that it has no other.
check_own_quantiles() {
	summarize --columns p75 -- dash -c 'for _ in 1 2 3; do sleep 0.2; done'
	assert_summary '.untimed == 0, errors["wait4,ECHILD"] == 3, (call("wait4") | (.events | exact) == 6,
		.p50.high < .p75.low, .p75.high >= 100e6, .max.high >= 100e6)'
}

# strace leaves out the calls that do not return, and is itself not followed.
check_against_strace() {
	local counts

	mkdir "$tmp/tree"
	(cd "$tmp/tree" && seq 5000 | split -l 50)
	set -- find "$tmp/tree" "$tmp/absent" -type f -exec grep -q 4999 {} +
	run strace -f -c -U name,calls,errors -o "$tmp/table" "$@"
	assert_status 1
	counts=$(awk '$2 ~ /^[0-9]+$/ && $1 != "total" { printf "\"%s\":[%d,%d],", $1, $2, $3 }' "$tmp/table")
	summarize -- "$@"
	assert_status 1
	err=${err##*$'\n'}
	assert_summary "(.items | length > 15), {$counts exit_group: [2, 0]} ==
		(.items | map({ key, value: [.columns | .events, .failures | exact] }) | from_entries)"
}

# With eps at a half, eight pairs of a call and an error are listed.
check_crowded_bounds() {
	summarize --eps 50% -- make_calls getsid=4000 deny getsid=1 sleep=20
	assert_json "$err" "$SUMMARY"'.all_listed == false,
		(call("getsid") | .events.low <= 4001, .events.high >= 4001, .failures.high >= 1),
		([.items[].low] | add) + .others_high >= .total.low'
}

check_streams_and_status() {
	status=0
	out=$(echo in | dswtop --root "$root" -s -- sh -c 'cat; echo own >&2; exit 7' \
		2>"$tmp/err") || status=$?
	err=$(<"$tmp/err")
	assert_status 7
	assert_eq "$out" in
	assert_match "$err" $'^own\n.*\nEVENTS +FAILED +TIME +P50 +P99 +MAX +SHARE +SYSCALL\n'
	assert_match "$err" $'\nFAILED +TIME +SYSCALL,ERRNO\n.*exited with status 7.$'

	summarize -- sh -c 'kill -USR1 $$'
	assert_status $((128 + $(kill -l USR1)))
	assert_summary ".command.signal == $(kill -l USR1)"

	set -- env --ignore-signal=INT,PIPE,CHLD --block-signal=USR2
	run "$@" dswtop --root "$root" -s -- grep '^Sig[BI]' /proc/self/status
	assert_eq "$out" "$("$@" grep '^Sig[BI]' /proc/self/status)"
	summarize -- ls /proc/self/fd
	assert_eq "$out" "$(ls /proc/self/fd)"
}

# As a prompt does, it outlives the signals that a terminal sends its group.
check_terminal_signals() {
	local signal number=0

	start group setsid dswtop --root "$root" "${SUMMARIZE[@]}" -- bash -c '
		trap "echo caught \$((++n)); ((n < 4)) || exit 5" INT QUIT
		mkfifo "$0" && exec 3<>"$0" && echo caught 0
		while :; do read -rt 0.1 -u 3; done' "$tmp/idle"
	for signal in INT INT QUIT INT; do
		wait_until grep -q "caught $((number++))" "$tmp/group.out"
		kill -s $signal -- "-${pid_of[group]}"
	done
	finish group
	assert_status 5
	assert_summary '.command.exit_status == 5'
}

# check_end_after_ctrl_c SIGNAL|'' [OPTION]...: what else ends the run still does.
check_end_after_ctrl_c() {
	start group setsid dswtop --root "$root" "${SUMMARIZE[@]}" "${@:2}" -- bash -c '
		trap "echo caught" INT; trap "echo ended; exit 5" TERM
		mkfifo "$0" && exec 3<>"$0" && rm "$0" && echo ready
		while :; do read -rt 0.1 -u 3; done' "$tmp/idle"
	wait_until grep -q ready "$tmp/group.out"
	kill -s INT -- "-${pid_of[group]}"
	wait_until grep -q caught "$tmp/group.out"
	# The first may be taken as one with the group's.
	[[ -z $1 ]] || wait_until signal_until_ended "$1"
	finish group
	wait_until grep -q ended "$tmp/group.out"
}

signal_until_ended() {
	grep -q ended "$tmp/group.out" || { kill -s "$1" "${pid_of[group]}" && false; }
}

check_descendants() {
	mkfifo "$tmp/gate"
	start viewer dswtop --root "$root" "${SUMMARIZE[@]}" -- sh -c \
		'make_calls pid="$0/pid" wait="$0/gate" getsid=5000 & echo $$ >"$0/sh"; exit 3' "$tmp"
	wait_until is_asleep "$tmp/pid"
	wait_until test -s "$tmp/sh"
	wait_until test ! -e "/proc/$(<"$tmp/sh")"
	: >"$tmp/gate"
	finish viewer
	assert_status 3
	assert_summary '.notice == null, (call("getsid").events | exact) == 5000'
}

check_blocked_command() {
	mkfifo "$tmp/gate"
	follow -- make_calls pid="$tmp/pid" wait="$tmp/gate"
	wait_until is_asleep "$tmp/pid"
	sleep 0.1
	stop viewer
	assert_status 143
	assert_summary ".command == null, (.blocked | length == 1, (.[0] |
		.syscall == \"openat\", .pid == $(<"$tmp/pid"), .comm == \"make_calls\",
		.elapsed >= 100e6, .began_earlier == false))"
}

check_blocked_pid() {
	hold job getsid=50
	wait_until is_asleep "$tmp/job.pid"
	run dswtop --root "$root" -s -d 100ms -p "${pid_of[job]}"
	assert_status 0
	assert_match "$err" $'COMM\n *[0-9.]+m?s\\.\\. +openat +'"${pid_of[job]} +${pid_of[job]} +make_calls\$"
	summarize -d 10ms -p "${pid_of[job]}" --syscall '!openat'
	assert_summary '.blocked == []'

	follow -p "${pid_of[job]}"
	release job
	finish viewer
	assert_summary '.untimed == 1'
}

check_end_of_pids() {
	hold first getsid=50
	hold second getsid=7 ebadf=9 fork
	follow -p "${pid_of[first]},${pid_of[second]}" --children --syscall getsid,fchdir
	watch plain --until-exit -p "${pid_of[first]}"
	release first
	finish plain
	assert_status 0
	assert_json "$last" '.command == null, (.notice | test("has exited"))'
	release second
	finish viewer
	assert_status 0
	assert_summary '(.items | length == 2), (call("getsid").events | exact) == 57,
		errors == { "fchdir,EBADF": 9 }'
}

check_output_and_exit_status() {
	seq 10000 >"$tmp/report"
	run dswtop --root "$root" -o "$tmp/report" --pid "$(</proc/sys/kernel/pid_max)"
	assert_status 1
	assert_eq "$(wc -l <"$tmp/report")" 10000

	run dswtop --root "$root" -o "$tmp/report" --json -w all --tick 1d --exit-status \
		-- sh -c 'echo own; make_calls getsid=12; exit 9'
	assert_status 9
	assert_eq "$out,$err" own,
	check_answer --others $((2 * START_UP)) getsid=12 <"$tmp/report"

	echo old >"$tmp/log"
	dswtop --root "$root" -s -o /dev/stderr -- sh -c 'echo own >&2' 2>>"$tmp/log"
	assert_match "$(<"$tmp/log")" $'^old\nown\n.*exited with status 0.$'

	run dswtop --root "$root" -s -o "$tmp/absent/report" -- touch "$tmp/ran"
	assert_status 1
	assert_contains "$err" "cannot write $tmp/absent/report"
	[[ ! -e $tmp/ran ]]
}

check_user() {
	summarize -u nobody -- sh -c 'id; echo "$HOME $USER"; exec grep ^CapPrm /proc/self/status'
	assert_status 0
	assert_eq "$out" "$(id nobody)"$'\n'"$(awk -F: '$1 == "nobody" { print $6 }' /etc/passwd) nobody"$'\nCapPrm:\t0000000000000000'
	assert_summary 'all(.items[].key; test("^(set(res|e)?[ug]id|setgroups|capset)$") | not)'

	summarize -u 'no such' -- true
	assert_status 2
	assert_contains "$err" 'no such user'
	run setpriv --bounding-set -setuid dswtop --root "$root" -u nobody -- touch "$tmp/ran"
	assert_status 1
	assert_contains "$err" 'cannot become user nobody'
	[[ ! -e $tmp/ran ]]
}

# as_nobody CAPABILITIES ARGUMENT...: by a descriptor, as its folder may be closed.
as_nobody() {
	run setpriv --reuid 65534 --regid 65534 --clear-groups --inh-caps "$1" \
		--ambient-caps "$1" /proc/self/fd/9 "${@:2}" 9<"$(type -P dswtop)"
}

check_capabilities() {
	as_nobody +bpf,+perfmon "${SUMMARIZE[@]}" -d 200ms -- /bin/sleep 600
	assert_status 143
	root=user assert_summary '(call("execve").events | exact) == 1'
	as_nobody +bpf -s -- /bin/true
	assert_status 1
	assert_contains "$err" 'CAP_BPF with CAP_PERFMON'
}
