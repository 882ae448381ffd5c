#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Memory follows the CPUs that are online. CPUs 4 to 7 are on the second node.
# Boot alone: --cpus=8 --nodes=2 maxcpus=2 possible_cpus=240
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/syscalls.sh
. "$SUITE/lib/syscalls.sh"

bring_online() {
	defer set_online "$1" 0
	set_online "$1" 1
}

# watch_with ROOT...
watch_with() {
	roots=("$@")
	for root in "$@"; do
		watch "$root" --window all --tick 500ms --interval 500ms --errno EFAULT --key comm
	done
}

# call_on CPU...: makes 10 times as many calls on each as its number, and waits for
# the roots to count them.
call_on() {
	local cpu counts=()

	for cpu in "$@"; do
		taskset -c "$cpu" make_calls "name=on$cpu" "efault=${cpu}0"
		counts+=("on$cpu=${cpu}0")
	done
	for root in "${roots[@]}"; do
		await "$root" "${counts[@]}"
	done
}

is_flagged() {
	[[ $(tail -n 2 "$tmp/$1.out") == *'"guaranteed":false,"reasons":['*'"no_site"]'* ]]
}

test_a_monitor_of_flows_fits_in_24_mib() {
	local maps

	load_module
	dswctl start wire packets -i veth1 --key flow
	maps=$(bpftool -j map | jq '[.[] | select(.name // "" | startswith("dsw")) |
		.bytes_memlock] | add')
	assert_json "$(dswctl list --json)" ".sites >= 8 and .root_bytes + $maps < 20 * 1048576"
}

test_spares_count_until_they_run_out() {
	load_module
	watch_with kernel user
	for cpu in 7 2 5 3 6; do
		bring_online $cpu
	done
	call_on 1 7 2 5 3

	taskset -c 6 make_calls efault=6
	wait_until is_flagged kernel
	wait_until is_flagged user
	assert_contains "$(</dev/dsw)" 'restart the monitor'
}

# How many mappable arrays of over 400 kB are wholly on NODE.
arrays_on() {
	awk '$2 > 400000' /proc/vmallocinfo |
		grep -Ec " pages=([0-9]+) vmalloc user (vpages )?N$1=\1\$"
}

earlier_arrays_are_freed() {
	! arrays_on . >/dev/null
}

test_sites_are_on_the_nodes_of_their_cpus() {
	wait_until earlier_arrays_are_freed
	bring_online 5
	bring_online 7
	watch_with user
	assert_eq "$(arrays_on 0) $(arrays_on 1)" '1 1'
	bring_online 4
	call_on 1 4 5 7
}

# Only with several nodes does the verifier see the lookup of a node's array, and a
# filter leaves a chain of calls little of its stack.
test_large_programs_load_on_several_nodes() {
	local hook keys

	bring_online 5
	for hook in xdp socket; do
		for keys in 'flow,interface --inner --columns events,bytes,p99' src/any; do
			# shellcheck disable=SC2086 # it holds options too
			run dswtop packets --root user -b -d 0.1 -i veth1 --direction in \
				--hook $hook -f udp --weight bytes -k $keys
			assert_status 0
		done
	done
}

tap_main --netns "$@"
