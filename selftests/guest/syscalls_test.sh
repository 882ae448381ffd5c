#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/syscalls.sh
. "$SUITE/lib/syscalls.sh"
# shellcheck source=selftests/lib/cgroups.sh
. "$SUITE/lib/cgroups.sh"

# Gives a background job its own directory and clean-up.
apart() {
	tmp=$tmp/$root deferred=()
	mkdir "$tmp"
	trap tap_clean_up EXIT
	"$@"
}

# with_roots COMMAND...: runs it under both roots at once, to save time.
with_roots() {
	local jobs=() job

	load_module
	for root in kernel user; do
		apart "$@" &
		jobs+=($!)
	done
	for job in "${jobs[@]}"; do
		wait "$job"
	done
}

test_burst_expires() {
	with_roots check_burst_expires
}

test_two_busy_threads() {
	load_module
	check_two_busy_threads kernel user
}

check_32_bit_calls() {
	local chdirs=(efault=107)

	[[ $HOSTTYPE != x86_64 ]] || chdirs=(int80=100 efault=7)
	count -- make_calls_32 "$(type -P make_calls)" "${chdirs[@]}" getppid=3
	expect --others $START_UP chdir=107 getppid=33 getegid32=40 compat_222=5 \
		sigreturn=11 rt_sigreturn=13 execve=1 execveat=1 exit_group=1
	assert_json "$line" 'all(.items[]; .key != "brk" or .high < 100)'
}

test_32_bit_calls() {
	local send=socketcall

	[[ $HOSTTYPE == x86_64 ]] || send=send
	with_roots check_32_bit_calls
	count --weight bytes -- make_calls_32
	expect $send=70
}

test_unknown_numbers() {
	with_roots check_unknown_numbers
}

test_signals_and_exits() {
	with_roots check_signals_and_exits
}

# On arm64, and before Linux 6.11, a uretprobe is a trap and no call.
test_uretprobes_are_not_sigreturns() {
	local calls=50

	[[ $HOSTTYPE == x86_64 && $(uname -r) != 6.1.* ]] || calls=0
	count -- make_calls probed=50 signals=7
	expect --others $START_UP uretprobe=$calls rt_sigreturn=7
}

test_blocked_call() {
	with_roots check_blocked_call
}

test_pid_namespaces() {
	with_roots check_pid_namespaces
}

test_odd_returns_count_once() {
	with_roots check_odd_returns -L
}

# perf_events_opened OPTION...
perf_events_opened() {
	strace -e trace=perf_event_open dswtop --json --tick 50ms "$@" -- true 2>&1 |
		grep -c ^perf_event_open
}

perf_hooks_are_gone() {
	[[ $(bpftool prog) != *dsw_perf_* ]]
}

# As on the kernels that would skip raw tracepoints.
test_through_perf() {
	DSW_TRACEPOINTS=other run dswtop -- true
	assert_status 2
	assert_contains "$err" 'raw or perf'

	export DSW_TRACEPOINTS=perf
	if [[ $(uname -r) == 6.1.* ]]; then
		run dswtop -- touch "$tmp/ran"
		assert_status 1
		assert_match "$err" 'without counting.*; unset DSW_TRACEPOINTS'
		[[ ! -e $tmp/ran ]]
		assert_match "$(dswctl check)" 'hook-syscalls +warning +before Linux 6.7'
		return
	fi
	with_roots check_odd_returns -L
	check_32_bit_calls
	check_daemon
	assert_eq "$(perf_events_opened)" 3
	assert_eq "$(perf_events_opened -L)" 4
	wait_until perf_hooks_are_gone

	# The event outlives its process and its CPU.
	defer set_online 3 1
	taskset -c 3 dswctl start kept syscalls -w all --tick 100ms --errno EFAULT -L
	assert_contains "$(bpftool prog)" dsw_perf_exit
	set_online 3 0
	make_calls efault=70
	start kept dswtop --json --monitor kept --interval 100ms
	await kept chdir=70
	stop kept

	run unshare -m sh -c 'umount /sys/kernel/tracing && exec dswtop -- true'
	assert_status 1
	assert_contains "$err" 'mount tracefs'
}

test_daemon() {
	with_roots check_daemon
}

# A monitor in the module tells any viewer, also once the pid is another's.
test_exit_of_pid() {
	local pid

	with_roots check_exit_of_pid
	start first sleep 600
	pid=${pid_of[first]}
	dswctl start kept syscalls --pid "$pid"
	assert_lacks "$(dswctl show kept)" exited
	assert_lacks "$(unshare --pid --fork --mount-proc dswctl show kept)" exited
	stop first
	assert_contains "$(dswctl show kept)" "! process $pid has exited"

	echo $((pid - 1)) >/proc/sys/kernel/ns_last_pid
	start second sleep 600
	assert_eq "${pid_of[second]}" "$pid"
	assert_contains "$(dswctl show kept)" "! process $pid has exited"
}

test_agrees_with_strace() {
	with_roots check_agrees_with_strace
}

test_task_keys() {
	with_roots check_task_keys
}

test_hotplug() {
	load_module
	defer set_online 2 1
	defer set_online 3 1
	set_online 3 0
	for root in kernel user; do
		watch "$root" --window 3s --key comm --errno EFAULT
	done
	taskset -c 2 make_calls name=leaving efault=1000
	set_online 2 0
	await kernel leaving=1000
	await user leaving=1000
	expect_gone 3 kernel user
	set_online 3 1
	taskset -c 3 make_calls name=arriving efault=500
	await kernel arriving=500
	await user arriving=500
	stop kernel
	stop user
}

test_cgroups() {
	local first

	load_module
	make_cgroup /chosen
	make_cgroup /chosen/a,b
	make_cgroup /other
	for root in kernel user; do
		watch "$root" --window all --key cgroup,errno --errno EFAULT --cgroup "$cgroups/chosen"
	done
	in_cgroup /other make_calls efault=5
	in_cgroup /chosen make_calls efault=10
	in_cgroup /chosen/a,b make_calls efault=20
	await kernel /chosen,EFAULT=10 /chosen/a,b,EFAULT=20
	await user /chosen,EFAULT=10 /chosen/a,b,EFAULT=20

	# A new cgroup at the same path is another key.
	first=$(stat -c %i "$cgroups/chosen/a,b")
	remove_cgroup "$cgroups/chosen/a,b"
	mkdir "$cgroups/chosen/a,b"
	in_cgroup /chosen/a,b make_calls efault=30
	for root in kernel user; do
		await "$root" /chosen,EFAULT=10 "#$first:/chosen/a,b,EFAULT=20" /chosen/a,b,EFAULT=30
		stop "$root"
	done
}

shows() {
	line=$(in_cgroup /tools dswctl show --json "$1")
	excuse_late_tick
	check_answer --eps 0.001 "${@:2}" <<<"$line" 2>"$tmp/violations"
}

# Few calls are made in the cgroup, so even one of the tools' would show.
test_tools_do_not_count() {
	local options=(--window all --tick 100ms --eps 0.001 --key "comm,syscall" --cgroup /tools)

	load_module
	make_cgroup /tools
	in_cgroup /tools dswctl start quiet syscalls "${options[@]}"
	in_cgroup /tools dswtop --json --monitor quiet --duration 200ms >/dev/null
	line=$(in_cgroup /tools dswtop --json --root user "${options[@]}" --duration 200ms)
	assert_lacks "$line" '"key":"dsw'
	in_cgroup /tools make_calls getppid=10
	wait_until shows quiet --others 700 make_calls,getppid=10
	assert_lacks "$line" '"key":"dsw'

	# Neither the task's name, the file's name nor the real file is enough.
	cp "$(type -P make_calls)" "$tmp/dswtop"
	in_cgroup /tools "$tmp/dswtop" getppid=20
	in_cgroup /tools make_calls name=dswctl getppid=30
	in_cgroup /tools setpriv --reuid 65534 dswctl --version >/dev/null
	wait_until shows quiet --others 3000 dswtop,getppid=20 dswctl,getppid=30 dswctl,exit_group=2
}

tap_main "$@"
