# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2034 # the variables are for the tests
#
# What a shell test sources:
#
#	#!/bin/bash
#	# shellcheck source=selftests/lib/test.sh
#	. "$(dirname "$0")/../lib/test.sh"
#
#	test_counts_calls() {
#		run dswtop --json -- workload
#		assert_status 0
#		check_answer --others 100 getppid=5000 <<<"$last"
#	}
#
#	tap_main "$@"
#
# Each test_* function runs in its own process under "set -e", with an empty
# directory in $tmp. The tools and all helpers are on PATH; for check_answer see
# tools/check_answer.c. jq takes most of a second to start in a guest.

SUITE=$(cd "${BASH_SOURCE[0]%/*}/.." && pwd)
PATH=$SUITE/bin:$SUITE/lib/tools:$SUITE/unit:$SUITE/native:$SUITE/guest:$PATH:/usr/sbin:/sbin
SLOWDOWN=${SLOWDOWN:-1} # run_tests raises it for the debug kernel, and arm64 guests
DEADLINE_S=$((90 * SLOWDOWN))
KSFT_SKIP=4

declare -A pid_of=() lines_seen=()
deferred=()
status='' out='' last='' err='' line=''

fail() {
	echo "$*" >&2
	exit 1
}

skip() {
	echo "$*" >"$tmp/.skip"
	exit $KSFT_SKIP
}

# defer COMMAND...: runs it when the test ends, latest first.
defer() {
	deferred=("${*@Q}" "${deferred[@]}")
}

# take_output NAME. Cutting the last line out by a pattern takes quadratic time.
take_output() {
	local lines

	out=$(<"$tmp/$1.out") err=$(<"$tmp/$1.err")
	mapfile -t lines <"$tmp/$1.out"
	last=${lines[*]: -1}
}

# run COMMAND...: sets $status, $out, its $last line and $err.
run() {
	status=0
	"$@" >"$tmp/.out" 2>"$tmp/.err" || status=$?
	take_output ""
}

# assert_status STATUS: of the last run, finish or stop.
assert_status() {
	[[ $status == "$1" ]] ||
		fail "status $status, not $1"$'\n'"stdout: $out"$'\n'"stderr: $err"
}

# assert_eq ACTUAL EXPECTED
assert_eq() {
	[[ $1 == "$2" ]] || fail "got '$1', expected '$2'"
}

# assert_contains TEXT PART
assert_contains() {
	[[ $1 == *"$2"* ]] || fail "no '$2' in: $1"
}

# assert_lacks TEXT PART
assert_lacks() {
	[[ $1 != *"$2"* ]] || fail "unwanted '$2' in: $1"
}

# assert_match TEXT REGEX
assert_match() {
	[[ $1 =~ $2 ]] || fail "nothing matches '$2' in: $1"
}

# assert_json TEXT CONDITION: there is a line, and all meet the jq condition.
assert_json() {
	jq -se "length > 0 and all(.[]; [$2] | length > 0 and all)" \
		<<<"$1" >/dev/null || fail "'$2' does not hold in: $1"
}

# pause MS: between two looks. Where a look is slow, it would starve what it
# waits for, and so would starting sleep.
pause() {
	local ms=$(($1 * (2 * SLOWDOWN - 1)))

	[[ -p $tmp/.silence ]] || mkfifo "$tmp/.silence" 2>/dev/null || true
	printf -v ms %d.%03d $((ms / 1000)) $((ms % 1000))
	read -rt "$ms" _ <>"$tmp/.silence" || true
}

# wait_until COMMAND...: repeats it until it succeeds.
wait_until() {
	local end=$((SECONDS + DEADLINE_S))

	until "$@"; do
		((SECONDS < end)) || fail "timed out waiting for: $*"
		pause 50
	done
}

# start NAME COMMAND...: runs it in the background, at most until the test ends.
# Its pid is ${pid_of[NAME]}, and its output is in $tmp/NAME.out and NAME.err.
start() {
	local name=$1

	shift
	: >"$tmp/$name.out" 2>"$tmp/$name.err"
	env --default-signal=INT,QUIT,PIPE "$@" </dev/null \
		>>"$tmp/$name.out" 2>>"$tmp/$name.err" &
	pid_of[$name]=$! lines_seen[$name]=0
}

has_ended() {
	! kill -0 "${pid_of[$1]}" 2>/dev/null
}

# finish NAME: waits for it to end, and sets what run does.
finish() {
	wait_until has_ended "$1"
	status=0
	wait "${pid_of[$1]}" || status=$?
	unset "pid_of[$1]"
	take_output "$1"
}

# stop NAME [SIGNAL]: the same, after sending a signal (TERM).
stop() {
	kill -s "${2:-TERM}" "${pid_of[$1]}" 2>/dev/null || true
	finish "$1"
}

# wait_json NAME [CONDITION]: waits for the next line of NAME's output that
# meets the jq condition, and sets $line to it.
wait_json() {
	local name=$1 condition=${2:-true} feed feeder number

	exec {feed}< <(exec tail -s 0.05 -n "+$((lines_seen[$name] + 1))" -f \
		--pid "${pid_of[$name]}" "$tmp/$name.out")
	feeder=$!
	# Without halt, jq would wait for one more line.
	number=$(timeout --foreground $DEADLINE_S jq -n "foreach inputs as \$line
		(0; . + 1; select(\$line | $condition)) | ., halt" <&"$feed") ||
		number=
	kill "$feeder" 2>/dev/null || true
	exec {feed}<&-
	[[ $number ]] || fail "no line of $name met '$condition'; the last:" \
		"$(tail -n 1 "$tmp/$name.out")"$'\n'"stderr: $(<"$tmp/$name.err")"
	lines_seen[$name]=$((lines_seen[$name] + number))
	line=$(sed -n "${lines_seen[$name]}{p;q}" "$tmp/$name.out")
}

# on_cpu N COMMAND...: runs it on the Nth allowed CPU, modulo their number.
on_cpu() {
	local ranges range cpu cpus=()

	ranges=$(sed -n 's/^Cpus_allowed_list://p' /proc/self/status)
	for range in ${ranges//,/ }; do
		for ((cpu = ${range%-*}; cpu <= ${range#*-}; cpu++)); do
			cpus+=("$cpu")
		done
	done
	taskset -c "${cpus[$1 % ${#cpus[@]}]}" "${@:2}"
}

page_size() {
	awk '/^KernelPageSize:/ { print $2 "K"; exit }' /proc/self/smaps
}

# Loads dsw.ko until the test ends. Guests only.
load_module() {
	[[ -e /dev/dsw ]] || insmod "$SUITE/guest/dsw.ko"
	defer unload_module
}

unload_module() {
	[[ ! -e /sys/module/dsw ]] || rmmod dsw
}

tap_clean_up() {
	local result=$? command

	set +e
	trap - ERR
	if ((${#pid_of[@]})); then
		kill -KILL "${pid_of[@]}"
		wait "${pid_of[@]}"
	fi 2>/dev/null
	for command in "${deferred[@]}"; do
		eval "$command" || result=1
	done
	exit "$result"
}

tap_run_one() {
	set -eEuo pipefail
	shopt -s inherit_errexit
	trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: status $?: $BASH_COMMAND" >&2' ERR
	trap tap_clean_up EXIT
	trap 'exit 1' INT TERM
	"test_$1"
}

# tap_main [--netns] [NAME]...: runs the named tests, or all, and prints TAP.
# With --netns, each runs this script afresh in its own network namespace, with
# the veth pair that sandbox.h describes.
tap_main() {
	local netns='' names name number=0 failed=0 result

	[[ ${1-} == --netns ]] && netns=1 && shift
	if [[ ${1-} == --inside ]]; then
		tmp=$3
		make_veth || exit
		tap_run_one "$2"
		exit
	fi
	names=("$@")
	(($#)) || mapfile -t names < <(sed -n 's/^test_\(\w*\)().*/\1/p' "$0")
	printf 'TAP version 13\n1..%d\n' ${#names[@]}
	for name in "${names[@]}"; do
		tmp=$(mktemp -d -t dsw-test.XXXXXX)
		# Not in a condition, which would turn "set -e" off inside.
		set +e
		if [[ $netns ]]; then
			unshare --net bash "$0" --inside "$name" "$tmp"
		else
			(tap_run_one "$name")
		fi >"$tmp/.log" 2>&1
		result=$?
		number=$((number + 1))
		[[ ! -s $tmp/.log ]] || awk '{ print "# " $0 }' "$tmp/.log"
		if ((result == KSFT_SKIP)) && [[ -e $tmp/.skip ]]; then
			echo "ok $number $name # SKIP $(<"$tmp/.skip")"
		elif ((result == 0)); then
			echo "ok $number $name"
		else
			echo "not ok $number $name"
			failed=1
		fi
		rm -rf "$tmp"
	done
	return $failed
}
