# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh sets $tmp and $out
#
# Checks of the syscall filters that run both natively and in guests. They need
# syscalls.sh, and like it follow only processes of their own.

expect_scope() {
	assert_contains "$line" "\"description\":\"$1\""
}

# await_notice NAME TOTAL TEXT
await_notice() {
	wait_until grep -qF "\"notice\":\"$3\"" "$tmp/$1.out"
	await "$1" --eps 0.001 "chdir=$2"
}

# Among the calls are those that return under another number, or never.
check_syscall_lists() {
	local steps=(getppid=10 getsid=20 efault=30 signals=4 number=9999 number=-1
		exits=2 execveat)

	count --syscall getsid,rt_sigreturn,execveat,exit_group -- make_calls "${steps[@]}"
	expect getsid=20 rt_sigreturn=4 execveat=1 exit_group=3
	expect_scope 'syscalls getsid,rt_sigreturn,execveat,exit_group of make_calls'
	count -L --syscall %process,getppid -- make_calls "${steps[@]}"
	expect getppid=10 kill=4 clone=2 wait4=2 execve=1 execveat=1 exit_group=3
	count --syscall '!getsid,%signal,%process' -- make_calls "${steps[@]}"
	expect --others "$START_UP" -- getppid=10 chdir=30 9999=20 -1=20 getsid=0 \
		kill=0 rt_sigreturn=0 execve=0 execveat=0 exit_group=0
	expect_scope 'syscalls other than getsid,%signal,%process of make_calls'
}

# A denied call has no entry, which is no loss however long ago the last one was.
check_denied_call_among_unwanted() {
	count -L --syscall getsid -- make_calls getsid=1 deny sleep=1100 getsid=2
	expect getsid=3
}

check_error_lists() {
	local steps=(efault=10 ebadf=20 deny getsid=30 getppid=5)

	count --errno EFAULT,1 -- make_calls "${steps[@]}"
	expect chdir=10 getsid=30
	expect_scope 'syscalls failing with EFAULT,1 of make_calls'
	count --errno '!EBADF,EFAULT' --syscall chdir,fchdir,getsid,getppid -- \
		make_calls "${steps[@]}"
	expect getsid=30
}

# These are the screen's columns, which are kept on a path of their own.
check_plain_columns() {
	count --columns failures,bytes --quantiles p50 --syscall writev,readv,chdir -- \
		make_calls bytes=300 efault=50
	expect --value 100=300 writev=300 readv=300 chdir=50
	assert_json "$line" '[.items[] | [.key, (.columns[] | .low, .high)]] | sort ==
		[["chdir", 50, 50, 0, 0], ["readv", 300, 300, 0, 0],
		 ["writev", 0, 0, 30000, 30000]]'
}

check_slower_than() {
	count --slower-than 500ms --syscall clock_nanosleep,getppid,exit_group -- \
		make_calls getppid=20 sleep=0 sleep=600
	expect clock_nanosleep=1
	assert_contains "$line" 'slower than 500ms of make_calls'
}

check_copied_bytes() {
	count --weight bytes --syscall '!read,pread64' -- move_bytes copies 10
	expect copy_file_range=10000 sendfile=3000 vmsplice=600 tee=200 splice=800 \
		process_vm_readv=70 process_vm_writev=50
}

# 1 + 2 + ... + 12 bytes are sent, and the last two messages are cut to 10.
check_message_bytes() {
	count --weight bytes --syscall %network -- move_bytes messages 12
	expect sendmmsg=78 recvmmsg=75
}

check_message_bytes_of_32_bit_calls() {
	count --weight bytes --syscall %network -- move_bytes messages32
	expect sendmmsg=14 recvmmsg=7 recvmmsg_time64=7 socketcall=14
}

check_tid_key() {
	local steps=(pid="$tmp/pid" name=first efault=10 thread pid="$tmp/tid"
		name=second efault=20 join) pid tid

	count --key tid --errno EFAULT -- make_calls "${steps[@]}"
	pid=$(<"$tmp/pid") tid=$(<"$tmp/tid")
	expect "$pid=10" "$tid=20"
	expect_name "$pid" first
	expect_name "$tid" second
	count --key tid,comm,pid,errno --errno EFAULT -- make_calls "${steps[@]}"
	pid=$(<"$tmp/pid") tid=$(<"$tmp/tid")
	expect "$pid,first,$pid,EFAULT=10" "$tid,second,$pid,EFAULT=20"
}

check_several_pids() {
	local first second

	hold first efault=10 fork efault=1000
	hold second efault=20
	hold other efault=400
	first=${pid_of[first]} second=${pid_of[second]}
	watch viewer --window all --eps 0.001 --errno EFAULT --pid "$first,$second"
	release other
	release second
	await_notice viewer 20 "process $second has exited; the rest are still counted"
	release first
	await_notice viewer 30 \
		"processes $first,$second have exited, so nothing more is counted"
	expect_scope "syscalls failing with EFAULT of pids $first,$second"
	stop viewer
}

# Starts "family": a shell whose grandchild waits at "old" in its second thread.
# Let go, the shell leaves an orphan that waits at "young".
start_family() {
	mkfifo "$tmp"/{old,young,family.gate}
	cat >"$tmp/family" <<-END
		make_calls fork thread pid=$tmp/old.pid wait=$tmp/old efault=1 join efault=20 &
		read -r nothing <$tmp/family.gate
		setsid --fork make_calls wait=$tmp/young fork efault=300
	END
	start family sh "$tmp/family"
	wait_until test -s "$tmp/old.pid"
}

check_children() {
	local pid

	start_family
	hold other efault=4000
	pid=${pid_of[family]}
	watch viewer --window all --eps 0.001 --errno EFAULT --pid "$pid" --children
	release other
	release family
	: >"$tmp/old"
	await_notice viewer 21 "process $pid has exited; any descendants are still counted"
	assert_lacks "$(<"$tmp/viewer.out")" 'nothing more'
	: >"$tmp/young"
	await_notice viewer 321 "process $pid has exited, so nothing more is counted"
	expect_scope "syscalls failing with EFAULT of pid $pid and its descendants"
	stop viewer
}

# The process outlives the thread, which also has threads and a child of its own.
check_one_thread() {
	local tid

	mkfifo "$tmp"/{gate,process.gate}
	start process make_calls thread pid="$tmp/tid" wait="$tmp/gate" efault=10 \
		pair=100 exits=1 join efault=200 wait="$tmp/process.gate"
	wait_until test -s "$tmp/tid"
	tid=$(<"$tmp/tid")
	watch viewer --window all --eps 0.001 --syscall chdir,getppid,exit_group --tid "$tid"
	: >"$tmp/gate"
	await_notice viewer 10 "thread $tid has exited, so nothing more is counted"
	release process
	stop viewer
	line=$last
	excuse_late_tick
	expect chdir=10
}
