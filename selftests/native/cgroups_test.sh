#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The keys cgroup and container, with the embedded root and in each view.
# shellcheck disable=SC2119 # the library's options are optional
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/syscalls.sh
. "$SUITE/lib/syscalls.sh"
# shellcheck source=selftests/lib/cgroups.sh
. "$SUITE/lib/cgroups.sh"
# shellcheck source=selftests/lib/metrics.sh
. "$SUITE/lib/metrics.sh"
# shellcheck source=selftests/lib/fleet.sh
. "$SUITE/lib/fleet.sh"

test_short_lived_cgroups() {
	check_short_lived_cgroups
}

test_containers() {
	check_containers
}

test_combined_keys() {
	check_combined_keys
}

test_removed_container() {
	check_removed_container
}

# The file's time of access tells that the viewer has read it.
test_removed_before_the_only_report() {
	local config=/var/lib/docker/containers/$WEB/config.v2.json

	make_top
	make_state
	report_on container "mount -t tmpfs -o strictatime none ${config%/*}
		cp $tmp$config $config; touch -a -d @0 $config
		visit docker/$WEB 10
		until (($DEADLINE_S < SECONDS || \$(stat -c %X $config))); do sleep 0.05; done
		rm $config"
	expect web=10
}

test_notes_need_no_admin() {
	make_top
	make_state
	with_state+=(setpriv --bounding-set "-all,+bpf,+perfmon,+dac_override")
	root=user report_on cgroup,container "visit docker/$WEB 10"
	expect "$top/docker/$WEB,web=10"
}

# Any lookup can make the kernel skip hooks, so each note gets two and no more.
test_notes_are_not_read_for_each_report() {
	local key

	make_top
	for key in cgroup container cgroup,container; do
		start viewer strace -D -f -e trace=bpf -o "$tmp/calls" dswtop --json --root user \
			--tick 50ms --interval 50ms "${only[@]}" --key $key
		wait_json viewer
		visit one 10
		visit two 20
		wait_json viewer '.total.low == 30'
		wait_json viewer
		wait_json viewer
		stop viewer
		assert_eq "$(grep -c BPF_MAP_LOOKUP "$tmp/calls")" 4
	done
}

test_names_stay_text() {
	make_top
	make_state
	docker_has "$WEB" '#a\u001b[2J\n\"'
	run "${with_state[@]}" dswtop --interval 0 --tick 50ms "${only[@]}" --key container \
		-- bash -c "visit docker/$WEB 10"
	assert_contains "$out" '\\x23a\x1b[2J\n"'
	assert_lacks "$out" $'\e'
	report_on container "visit docker/$WEB 10"
	assert_json "$line" '[.items[].key] == ["\\x23a\u001b[2J\n\""]'
}

test_metrics() {
	make_top
	start_exporter syscalls --tick 50ms "${only[@]}" --key container
	visit 'a"b.service/one' 10
	visit 'a"b.service/two' 20
	wait_until page_has 'dsw_key_events\{.*key="a\\"b.service".*\} 30'
	promtool check metrics <<<"$page"
}

# A service has one name, wherever each host keeps its cgroup.
test_fleet() {
	local host

	make_top
	start_server
	for host in one two; do
		mkdir "$cgroups$top/$host"
		start "$host" dswctl publish edge syscalls --fleet "$URL" --host "$host" \
			--tick 100ms --window all --errno EFAULT --cgroup "$top/$host" --key container
		wait_publishing "$host"
	done
	visit one/cron.service 10
	visit two/system.slice/cron.service/job 20
	start_viewer
	wait_json viewer '[.items[] | [.key, .low]] == [["cron.service", 30]]'
}

tap_main --netns "$@"
