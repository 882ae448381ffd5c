# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh sets $tmp and $out
#
# Checks of the syscall source that run both natively and in guests. They follow
# only processes of their own, and use the root that $root names.

root=auto
# More than a dynamically linked program's start-up and a step's set-up make.
START_UP=200
# How Debian 12's libc starts a thread.
[[ $HOSTTYPE == x86_64 ]] && CLONE=clone3 || CLONE=clone

# A busy host can make a tick late. That moves the window's edge, on which the
# counts here do not depend; expect_gone, which does, asks for the real flag.
LATE_TICK='"guaranteed":false,"reasons":["late_tick"]' ON_TIME='"guaranteed":true'
excuse_late_tick() {
	line=${line/"$LATE_TICK"/$ON_TIME}
}

# count OPTION... -- COMMAND...: sets $line to the command's last report. With
# this eps, an estimate of fewer than 1,000 events must be exact.
count() {
	run dswtop --json --root "$root" --window all --tick 50ms --eps 0.001 "$@"
	assert_status 0
	line=$last
	excuse_late_tick
	[[ $root == auto ]] || assert_contains "$line" "\"root\":\"$root\""
}

# expect [--others N] KEY=COUNT...: $line meets every guarantee.
expect() {
	check_answer --eps 0.001 "$@" <<<"$line" || fail "in: $line"
}

# expect_name KEY NAME
expect_name() {
	assert_match "$line" "\"key\":\"$1\"[^}]*\"name\":\"$2\""
}

# watch NAME OPTION...: starts a viewer, and waits until it is counting.
watch() {
	start "$1" dswtop --json --root "$root" --interval 100ms --tick 100ms "${@:2}"
	wait_until has_reported "$1"
}

has_reported() {
	! has_ended "$1" || fail "$1 has ended: $(<"$tmp/$1.err")"
	[[ -s $tmp/$1.out ]]
}

# await NAME ARGUMENT...: waits for the viewer's next report that check_answer
# accepts with these arguments, and sets $line to it.
await() {
	local end=$((SECONDS + DEADLINE_S))

	until next_meets "$@"; do
		((SECONDS < end)) || fail "no report of $1 met '${*:2}'; with items:" \
			"$(grep -m 40 '"key"' "$tmp/$1.out")"
		pause 50
	done
}

# All new lines at once: a slow guest could not start a check for each.
next_meets() {
	local parts lines=() number

	mapfile -s "${lines_seen[$1]}" parts <"$tmp/$1.out"
	for line in "${parts[@]}"; do
		[[ $line == *$'\n' ]] || break
		lines+=("$line")
	done
	((${#lines[@]})) || return 1
	printf %s "${lines[@]/"$LATE_TICK"/$ON_TIME}" >"$tmp/$1.new"
	if ! number=$(check_answer --first "${@:2}" <"$tmp/$1.new"); then
		lines_seen[$1]=$((lines_seen[$1] + ${#lines[@]}))
		return 1
	fi
	lines_seen[$1]=$((lines_seen[$1] + number))
	line=${lines[number - 1]}
	excuse_late_tick
}

# hold NAME STEP...: starts make_calls, which waits for "release NAME".
hold() {
	mkfifo "$tmp/$1.gate"
	start "$1" make_calls pid="$tmp/$1.pid" wait="$tmp/$1.gate" "${@:2}"
	wait_until test -s "$tmp/$1.pid"
}

release() {
	: >"$tmp/$1.gate"
	finish "$1"
	assert_status 0
}

# set_online CPU 0|1, in a guest.
set_online() {
	echo "$2" >"/sys/devices/system/cpu/cpu$1/online"
}

check_unknown_numbers() {
	count -- make_calls number=462 number=9999 number=-1 number=469
	expect --others $START_UP -- mseal=20 9999=20 -1=20 file_setattr=20 rt_sigreturn=0
}

check_signals_and_exits() {
	count -- make_calls signals=1000 fork fork exits=97
	expect --others $((START_UP + 400)) -- rt_sigreturn=1000 kill=1000 \
		exit_group=100 clone=99 wait4=99 execve=1 -1=0
}

# Calls that return under another number, twice or never.
check_odd_returns() {
	count "$@" -- make_calls nested=10 jumps=10 execveat threads=7 killed=3 \
		interrupted=4 deny getsid=30 number=-1 nested=5 interrupted=2 trapped=6
	expect --others $((2 * START_UP)) -- rt_sigreturn=42 -1=35 execve=1 \
		execveat=1 "$CLONE=10" exit=7 exit_group=1 getpgid=3 getsid=30 \
		rt_sigsuspend=6 sendmsg=6 getppid=7 kill=15 tgkill=31
}

check_errors() {
	local steps=(efault=10 ebadf=20 getppid=5 nested=3 deny getsid=30 trapped=4)

	count --key syscall,errno -- make_calls "${steps[@]}"
	expect --others $START_UP -- chdir,EFAULT=10 fchdir,EBADF=20 getppid,OK=5 \
		getsid,EPERM=30 sendmsg,ENOSYS=4 -1,ENOSYS=3 rt_sigreturn,OK=10 exit_group,OK=1
	count --failures -- make_calls "${steps[@]}"
	expect --others $START_UP -- chdir=10 fchdir=20 getsid=30 sendmsg=4 -1=3 \
		getppid=0 rt_sigreturn=0 exit_group=0
	count --errno EBADF -- make_calls "${steps[@]}"
	expect fchdir=20
}

# Both watch the same run. The tool also sees strace itself, which the task's name
# tells apart. The other differences are those in Documentation/syscalls.rst.
check_agrees_with_strace() {
	local columns counted traced

	mkdir "$tmp/tree"
	(cd "$tmp/tree" && seq 5000 | split -l 50)
	for columns in '' failures; do
		count --eps 0.01 --interval 0 --key comm,syscall ${columns:+--columns $columns} -- \
			strace -f -c -U name,calls,errors -o "$tmp/summary" \
			sh -c "tar -czf $tmp/tree.tgz -C $tmp tree; make_calls efault=7 ebadf=300"
		counted=$(jq -r 'def exact: if .low == .high then .low else error(tojson) end;
			select(.guaranteed and .others_high == 0) | .items[] |
			[(.key | split(","))[], exact, (.columns.failures // empty | exact)] |
			select(.[0] != "strace" and .[1] != "exit_group") | .[1:] | join(" ")' \
			<<<"$line" | add_up_calls "$columns")
		traced=$(add_up_calls "$columns" <"$tmp/summary")
		assert_contains "$traced" "fchdir 300${columns:+ 300}"
		assert_eq "$counted" "$traced"
	done
}

# add_up_calls WITH_FAILURES: by name, from lines of NAME CALLS [FAILURES].
add_up_calls() {
	awk -v with_failures="$1" '$2 ~ /^[0-9]+$/ && $1 != "total" {
		calls[$1] += $2
		failures[$1] += $1 == "rt_sigreturn" ? 0 : $3
	} END {
		for (name in calls)
			print name, calls[name] (with_failures ? " " failures[name] : "")
	}' | sort
}

check_bytes() {
	count --weight bytes -- make_calls bytes=500 trapped=50
	# The dynamic loader reads under 2,000 bytes a library.
	expect --others 10000 writev=50000 recvfrom=50000 sendmmsg=0 recvmmsg=0 readv=0 sendmsg=0
	count --quantiles p5,p50,p95 -- make_calls bytes=5000
	expect --others $START_UP --value 100=10000 writev=5000 recvfrom=5000 \
		sendmmsg=5000 recvmmsg=5000 readv=5000
}

# The calls of a sleep of 0.1 s take at least that, and less than the whole run.
check_latency() {
	local began=${EPOCHREALTIME/./}

	count --weight latency -L --quantiles 1 -- make_calls sleep=100 sleep=100
	assert_json "$line" "(($((${EPOCHREALTIME/./} - began))) * 1000) as \$run | .guaranteed,
		(.items[] | select(.key == \"clock_nanosleep\") | .high >= 2e8 and .low < \$run),
		any(.items[]; .key == \"clock_nanosleep\"),
		(.quantiles[0] | .high >= 1e8 and .low < \$run)"
}

check_task_keys() {
	local pid

	count --key pid -- make_calls name=short-lived pair=5000 pid="$tmp/pid"
	pid=$(<"$tmp/pid")
	assert_json "$line" "[.items[] | [.key, .name]] == [[\"$pid\", \"short-lived\"]]"
	# The longer name must leave nothing behind in the shorter one.
	count --key comm,uid,syscall -- make_calls name=fifteen-letters getppid=10 \
		name=a,b getppid=20 pair=15 uid=65534 getppid=40
	expect --others $START_UP fifteen-letters,0,getppid=10 a,b,0,getppid=20 \
		worker,0,getppid=30 a,b,65534,getppid=40
	expect_name a,b,65534,getppid nobody
}

check_pid_filter() {
	hold chosen pair=100 fork getsid=50
	hold other getppid=70
	watch viewer --window all --eps 0.001 --pid "${pid_of[chosen]}"
	release other
	release chosen
	await viewer --eps 0.001 --others 60 getppid=200 getsid=0 exit=2 exit_group=1
	stop viewer
}

# The tool is pid 1. Its own namespace and a nested one both hold workers.
check_pid_namespaces() {
	cat >"$tmp/inside" <<-END
		make_calls name=near pid=$tmp/near efault=10
		unshare --pid --fork sh -c 'read -r pid rest </proc/self/stat
			echo \$pid >$tmp/outer
			exec make_calls name=nested pid=$tmp/nested efault=20'
	END
	run unshare --pid --fork --mount-proc dswtop --json --root "$root" \
		--window all --tick 50ms --key pid --errno EFAULT -- sh "$tmp/inside"
	assert_status 0
	line=$last
	excuse_late_tick
	assert_eq "$(<"$tmp/nested")" 1
	check_answer "$(<"$tmp/near")=10" "$(<"$tmp/outer")=20" <<<"$line"
	expect_name "$(<"$tmp/outer")" nested

	# Pid 2 inside the namespace; both others have that number somewhere too.
	mkfifo "$tmp/gate"
	cat >"$tmp/inside" <<-END
		make_calls wait=$tmp/gate efault=30 &
		exec dswtop --json --root $root --window all --tick 100ms \\
			--interval 100ms --key pid --errno EFAULT --pid 2
	END
	start inside unshare --pid --kill-child --mount-proc sh "$tmp/inside"
	wait_until has_reported inside
	unshare --pid --fork make_calls fork efault=40
	: >"$tmp/gate"
	await inside 2=30
	stop inside KILL 2>/dev/null
}

# check_two_busy_threads ROOT...
check_two_busy_threads() {
	hold busy pair=1000000
	for root; do
		watch "$root" --window all --pid "${pid_of[busy]}"
	done
	release busy
	for root; do
		await "$root" --others $START_UP getppid=2000000
		stop "$root"
	done
}

# expect_gone WINDOW_S NAME...: nothing is left one window and a tick from now.
expect_gone() {
	local now=$EPOCHREALTIME name

	for name in "${@:2}"; do
		wait_json "$name" ".time > $now + $1 + 0.1 and .guaranteed"
		check_answer <<<"$line" || fail "in: $line"
	done
}

# These calls neither fault nor allocate, so even under KASAN they fit the window.
check_burst_expires() {
	hold burst cpu=1 ebadf=2000
	watch viewer --window 2s --errno EBADF --pid "${pid_of[burst]}"
	release burst
	await viewer fchdir=2000
	expect_gone 2 viewer
	stop viewer
}

check_blocked_call() {
	run dswtop --json --root "$root" --window 500ms --tick 100ms --interval 100ms \
		-L --quantiles 1 -- make_calls sleep=1600
	assert_status 0
	assert_json "[${out//$'\n'/,}]" 'map(select(any(.items[]; .key == "clock_nanosleep"))) |
		length > 0 and all(.tick >= 15 and .quantiles[0].high >= 1.6e9)'
}

# Now and then a command ends while a tick is overdue, and so covers all of it.
covers_part_of_a_tick() {
	count -- make_calls sleep=50
	assert_json "$line" '.covered >= 0.05, .covered <= (.tick + 1) * .tick_length + 1e-9'
	jq -e '.covered < (.tick + 1) * .tick_length - 1e-6' <<<"$line" >/dev/null
}

check_daemon() {
	local daemon

	mkfifo "$tmp/gate"
	count -- setsid --fork make_calls pid="$tmp/pid" wait="$tmp/gate" efault=5000
	wait_until test -s "$tmp/pid"
	daemon=$(<"$tmp/pid")
	kill "$daemon" || fail 'the daemon was not left running'
	assert_contains "$line" '"notice":"the command has ended, but its descendants still run'

	# Every way to end is seen: threads, an exec, a signal and seccomp.
	count -- sh -c 'make_calls threads=20 killed=3 fork exits=5 execveat
		sleep 600 & kill -9 $!; wait'
	assert_lacks "$line" '"notice"'
	wait_until covers_part_of_a_tick
}

check_exit_of_pid() {
	local pid

	hold chosen efault=10
	pid=${pid_of[chosen]}
	watch viewer --window all --errno EFAULT --pid "$pid"
	assert_lacks "$(<"$tmp/viewer.out")" '"notice"'
	release chosen
	wait_json viewer ".total.estimate == 10 and
		.notice == \"process $pid has exited, so nothing more is counted\""
	stop viewer
}
