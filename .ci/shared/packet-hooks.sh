#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The Ethernet captures, sent by tcpreplay over veth, against tshark's counts.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../../build/selftests/lib/test.sh"

# tcpreplay sends only what was captured, so that is each packet's length here.
merge_captures() {
	local captures

	mapfile -t captures < <(capinfos -T -r -E "$SHARED"/data/captures/* |
		awk -F '\t' '$2 == "ether" { print $1 }')
	mergecap -a -F pcap -w "$tmp/wire.pcap" "${captures[@]}"
	tshark -n -r "$tmp/wire.pcap" -T fields -e frame.cap_len >"$tmp/sizes" 2>"$tmp/log" ||
		fail "$(<"$tmp/log")"
}

# check_hook HOOK KEY WEIGHT
check_hook() {
	local truth sent

	merge_captures
	mapfile -t truth < <("$SHARED/tools/capture-to-log" "$tmp/wire.pcap" --key "$2" |
		tail -n +2 | paste -d , - "$tmp/sizes" | awk -F , -v weight="$3" '
		{ keys[$3] += weight == "bytes" ? $7 : 1; sizes[$7]++ }
		END {
			for (key in keys) print key "=" keys[key]
			for (size in sizes) print "--value=" size "=" sizes[size]
		}')
	ip link set veth0 mtu 65535
	ip link set veth1 mtu 65535
	start monitor dswtop packets --json --root user --hook "$1" --key "$2" \
		--weight "$3" --interface veth1 --direction in --eps 0.001 \
		--window all --tick 100ms --interval 100ms
	wait_json monitor
	tcpreplay -q --no-flow-stats --topspeed -i veth0 "$tmp/wire.pcap" >/dev/null
	sent=$(date +%s.%N)
	wait_json monitor ".time > $sent + 0.5 and .reasons != [\"late_tick\"]"
	check_answer --eps 0.001 "${truth[@]}" <<<"$line"
}

test_xdp() {
	check_hook xdp src events
}

test_tc() {
	check_hook tc dst bytes
}

test_socket() {
	check_hook socket src bytes
}

tap_main --netns "$@"
