#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/interfaces.sh
. "$SUITE/lib/interfaces.sh"
# shellcheck source=selftests/lib/packet_keys.sh
. "$SUITE/lib/packet_keys.sh"

root=user

test_rich_keys() {
	check_rich_keys
}

test_rich_keys_at_a_socket() {
	check_rich_keys --hook socket
}

test_rich_keys_at_xdp() {
	check_rich_keys --hook xdp -f 'len < 100'
}

test_xdp_refuses_tags_that_it_cannot_see() {
	run dswtop packets "${ARRIVING[@]}" --hook xdp -k vlan
	assert_status 1
	assert_contains "$err" 'ethtool -K veth1 rxvlan off'
}

test_loopback_is_one_conversation() {
	watch -i lo -k conversation --columns tx,rx
	# A refused connection is one packet each way, and port 9 is the lower.
	(: >/dev/tcp/127.0.0.1/9) 2>/dev/null || true
	expect 127.0.0.1,127.0.0.1=2
	assert_ways 127.0.0.1,127.0.0.1 1 1
}

# Each sender is lower than what it sends to. A /31 has no broadcast address.
test_broadcast_and_multicast_are_received() {
	local peer=fd000000000000000000000000000009 group=ff020000000000000000000000000099

	ip address add 10.200.0.1/16 dev veth1
	ip address add 10.201.0.0/31 dev veth1
	watch "${ARRIVING[@]}" -k conversation --columns tx,rx
	udp veth0 2 10.0.0.9 1000 239.1.1.1 80
	udp veth0 3 10.0.0.9 1000 255.255.255.255 80
	udp veth0 5 10.0.0.9 1000 10.200.255.255 80
	udp veth0 7 10.200.0.1 1000 239.1.1.1 80
	udp veth0 11 10.0.0.9 1000 10.201.0.1 80
	use_socket frames veth0 13 "020000000099 020000000001 86dd 60000000 00003b40 $peer $group"
	expect 239.1.1.1,10.0.0.9=2 255.255.255.255,10.0.0.9=3 10.200.255.255,10.0.0.9=5 \
		10.200.0.1,239.1.1.1=7 10.0.0.9,10.201.0.1=11 ff02::99,fd00::9=13
	assert_ways 239.1.1.1,10.0.0.9 0 2
	assert_ways 10.200.0.1,239.1.1.1 7 0
	assert_ways ff02::99,fd00::9 0 13
}

# probe ADDRESS KEY: sends to the one, and asks for a row of the other.
probe() {
	udp veth0 1 10.0.0.1 1000 "$1" 80
	says "\"key\":\"$2\""
}

# As when PPP dials again. The address that went is then a stranger's.
check_addresses_that_change() {
	ip address add 10.200.0.1/32 dev veth1
	watch --direction in -k conversation --columns tx,rx "$@"
	ip address delete 10.200.0.1/32 dev veth1
	ip address add 10.200.0.2/32 dev veth1
	wait_until probe 10.200.0.2 10.200.0.2,10.0.0.1
	udp veth0 3 10.0.0.9 1000 10.200.0.2 80
	udp veth0 5 10.0.0.9 1000 10.200.0.1 80
	stop viewer
	line=$last
	assert_ways 10.200.0.2,10.0.0.9 0 3
	assert_ways 10.0.0.9,10.200.0.1 5 0
}

test_addresses_that_change() {
	check_addresses_that_change
}

test_addresses_that_change_at_a_socket() {
	check_addresses_that_change --hook socket
}

test_an_interface_keeps_its_row() {
	make_veth lan0 lan1
	watch -k interface --direction out --hook socket
	send lan0 3 1
	ip link delete lan0
	make_veth other-long-name lan1
	ip link set other-long-name down name lan0 up
	wait_until sh -c 'ip link show lan0 | grep -q "state UP"'
	send lan0 4 1
	send veth0 1 1
	expect lan0=7 veth0=1
}

test_tunnels() {
	check_tunnels
}

test_tunnels_at_a_socket() {
	check_tunnels --hook socket
}

test_tunnels_at_xdp() {
	check_tunnels --hook xdp
}

test_segments_in_vxlan() {
	check_segments_in_tunnel 64 vxlan id 6 dstport 4789
}

# Each could hold another packet, and only the first is read.
test_a_run_of_tunnel_datagrams_is_owned_up_to() {
	local ip='450003d2 00000000 40fd0000 0a010203 0a090807'

	make_tunnel vxlan id 6 dstport 4789
	watch -i veth0 --inner
	send_segments 10.0.0.2 4789 "08000000 00000600 020000000099 020000000001 0800 $ip"
	stop viewer
	assert_json "$last" '(.reasons | index("skipped")) and
		.items[0].key == "10.1.2.3" and .total.low <= 10 and .total.high >= 10'
}

test_refusals() {
	run dswtop packets -k conversation,src
	assert_status 2
	assert_contains "$err" 'conversation,sport,dport'
	run dswtop packets -i veth0 -k pair --columns tx
	assert_status 2
	assert_contains "$err" '--key conversation'
}

tap_main --netns "$@"
