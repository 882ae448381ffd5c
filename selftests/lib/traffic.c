// SPDX-License-Identifier: GPL-2.0
#include "traffic.h"

#include <arpa/inet.h>
#include <assert.h>
#include <fcntl.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/if_tun.h>
#include <linux/virtio_net.h>
#include <net/if.h>
#include <netinet/udp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "frames.h"
#include "sandbox.h"
#include "sources/packets/filter.h"
#include "sources/packets/link.h"

#define UDP_HEADERS (14 + 20 + 8)
#define TCP6_HEADERS (14 + 40 + 32)

struct settling {
	double sent; /* Unix time */
	uint64_t total;
};

void test_tally_add(struct test_tally *tally, const char *flow, uint64_t size,
		    uint64_t packets)
{
	uint64_t weight = tally->weigh_bytes ? size * packets : packets;
	size_t i = 0, j = 0;

	while (i < tally->nr_flows && strcmp(tally->flows[i].key, flow))
		i++;
	while (j < tally->nr_sizes && tally->sizes[j].value != size)
		j++;
	assert(i < TEST_TALLY_MAX && j < TEST_TALLY_MAX);
	tally->nr_flows += i == tally->nr_flows;
	tally->nr_sizes += j == tally->nr_sizes;
	tally->flows[i].key = flow;
	tally->flows[i].count += weight;
	tally->sizes[j].value = size;
	tally->sizes[j].count += packets;
	tally->total += weight;
}

/* Closes @fd and gives 0 or -1. */
static int finish(int fd, bool done, const char *what)
{
	if (!done)
		perror(what);
	if (fd >= 0)
		close(fd);
	return done ? 0 : -1;
}

int test_traffic_setup(void)
{
	struct ifreq request = { .ifr_name = "tun0",
				 .ifr_flags = IFF_TUN | IFF_NO_PI };
	int fd;

	if (test_enter_netns())
		return -1;
	fd = open("/dev/net/tun", O_RDWR | O_CLOEXEC);
	if (fd < 0 || ioctl(fd, TUNSETIFF, &request) ||
	    test_shell(
		    "echo 0 >/proc/sys/net/ipv4/ip_forward; printf '%%s\\n' "
		    "'link set tun0 up' 'address add 10.0.0.1/24 dev veth0' "
		    "'neighbor add 10.0.0.2 lladdr 02:00:00:00:00:02 dev veth0' "
		    "| ip -batch -"))
		return finish(fd, false, "tun0");
	return fd;
}

static int open_raw(const char *interface, uint16_t receive)
{
	struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(receive),
		.sll_ifindex = (int)if_nametoindex(interface),
	};
	int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)))
		return finish(fd, false, "packet socket");
	return fd;
}

/* A socket from @port to itself at @to. */
static int open_udp(const char *to, uint16_t port)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_port = htons(port) };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) ||
	    inet_pton(AF_INET, to, &address.sin_addr) != 1 ||
	    connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return finish(fd, false, "UDP socket");
	return fd;
}

static bool put(int fd, const void *bytes, size_t size)
{
	return write(fd, bytes, size) == (ssize_t)size;
}

static bool put_zeros(int fd, size_t size)
{
	static const char zeros[10000];

	return put(fd, zeros, size);
}

int test_send_frames(struct test_tally *tally, const char *filter)
{
	struct dsw_pcap_filter code;
	bool done = true;
	int fd;

	if (dsw_pcap_filter_compile(&code, filter ?: "", DSW_LINK_ETHERNET))
		return -1;
	fd = open_raw("veth0", 0);
	for (size_t i = 0; done && i < test_nr_frames; i++) {
		uint8_t bytes[TEST_FRAME_MAX];
		size_t size = test_unhex(test_frames[i].hex, bytes);

		done = put(fd, bytes, size);
		if (dsw_pcap_filter_match(&code, bytes, size, size))
			test_tally_add(tally, test_frames[i].flow, size, 1);
	}
	dsw_pcap_filter_release(&code);
	return finish(fd, done, "send frames");
}

int test_send_fragments(struct test_tally *tally)
{
	int fd = open_udp("10.0.0.2", 3000);

	test_tally_add(tally, "udp,10.0.0.1,3000,10.0.0.2,3000", 1514, 1);
	test_tally_add(tally, "udp,10.0.0.1,-,10.0.0.2,-", 1514, 1);
	test_tally_add(tally, "udp,10.0.0.1,-,10.0.0.2,-", 34 + 3008 - 2 * 1480,
		       1);
	return finish(fd, put_zeros(fd, 3000), "send fragments");
}

int test_send_jumbo(struct test_tally *tally)
{
	int fd = open_udp("10.0.0.2", 9000);

	test_tally_add(tally, "udp,10.0.0.1,9000,10.0.0.2,9000", 9014, 1);
	return finish(fd, put_zeros(fd, 9014 - UDP_HEADERS),
		      "send a jumbo frame");
}

int test_send_segments(const char *to)
{
	int fd = open_udp(to, 4000), segment = 1000;

	return finish(fd,
		      !setsockopt(fd, SOL_UDP, UDP_SEGMENT, &segment,
				  sizeof(segment)) &&
			      put_zeros(fd, 10000),
		      "send a GSO buffer");
}

int test_send_gso(struct test_tally *tally)
{
	test_tally_add(tally, "udp,10.0.0.1,4000,10.0.0.2,4000",
		       UDP_HEADERS + 1000, 10);
	return test_send_segments("10.0.0.2");
}

static int send_as_guest(const void *buffer, size_t size)
{
	int fd = open_raw("veth0", 0), on = 1;

	return finish(fd,
		      !setsockopt(fd, SOL_PACKET, PACKET_VNET_HDR, &on,
				  sizeof(on)) &&
			      put(fd, buffer, size),
		      "send a guest's GSO buffer");
}

int test_send_guest_gso(struct test_tally *tally)
{
	static const char flow[] =
		"tcp,2001:db8:0:1::1,80,2001:db8:ffff::2,5000";
	static struct {
		struct virtio_net_hdr header;
		uint8_t frame[TCP6_HEADERS + 10500];
	} buffer = { .header = { .flags = VIRTIO_NET_HDR_F_NEEDS_CSUM,
				 .gso_type = VIRTIO_NET_HDR_GSO_TCPV6,
				 .hdr_len = TCP6_HEADERS,
				 .gso_size = 1000,
				 .csum_start = 14 + 40,
				 .csum_offset = 16 } };

	test_unhex(HEX_MACS "86dd 60000000 29240640" HEX_ADDRESSES6
			    "0050 1388 00000001 00000001 8010 ffff 00000000"
			    "0101080a 00000001 00000001",
		   buffer.frame);
	test_tally_add(tally, flow, TCP6_HEADERS + 1000, 10);
	test_tally_add(tally, flow, TCP6_HEADERS + 500, 1);
	return send_as_guest(&buffer, sizeof(buffer));
}

int test_send_ufo(void)
{
	static struct {
		struct virtio_net_hdr header;
		uint8_t frame[UDP_HEADERS + 3000];
	} buffer = { .header = { .flags = VIRTIO_NET_HDR_F_NEEDS_CSUM,
				 .gso_type = VIRTIO_NET_HDR_GSO_UDP,
				 .hdr_len = UDP_HEADERS,
				 .gso_size = 1480,
				 .csum_start = 14 + 20,
				 .csum_offset = 6 } };

	test_unhex(HEX_MACS "0800 45000bd4 00000000 40110000 0a010203 0a090807"
			    "03e8 0035 0bc0 0000",
		   buffer.frame);
	return send_as_guest(&buffer, sizeof(buffer));
}

int test_send_gro(struct test_tally *tally)
{
	char first;
	int fd;

	if (test_shell("ethtool -K veth0 tso off tx-udp-segmentation off && "
		       "ethtool -K veth1 gro on rx-udp-gro-forwarding on"))
		return -1;
	/* Without a merged buffer, this would test nothing new. */
	fd = open_raw("veth1", ETH_P_IP);
	return finish(fd,
		      fd >= 0 && !test_send_gso(tally) &&
			      recv(fd, &first, 1, MSG_TRUNC) >
				      UDP_HEADERS + 1000,
		      "get a GRO buffer");
}

int test_send_tun(struct test_tally *tally, int tun_fd)
{
	uint8_t v4[TEST_FRAME_MAX], v6[TEST_FRAME_MAX];
	size_t size4 = test_unhex(
		"4500003c 00000000 40110000 08004500 0a090807" HEX_UDP, v4);
	size_t size6 = test_unhex(HEX_IPV6, v6);
	bool done = true;

	for (int i = 0; done && i < 50; i++)
		done = put(tun_fd, v4, size4) && put(tun_fd, v6, size6);
	test_tally_add(tally, "udp,8.0.69.0,1000,10.9.8.7,53", size4, 50);
	test_tally_add(tally, FLOW_IPV6, size6, 50);
	return finish(-1, done, "write to tun0");
}

int test_send_loopback(struct test_tally *tally)
{
	int fd = open_udp("127.0.0.1", 7000);
	bool done = true;

	for (int i = 0; done && i < 100; i++)
		done = put_zeros(fd, 200);
	test_tally_add(tally, "udp,127.0.0.1,7000,127.0.0.1,7000",
		       UDP_HEADERS + 200, 100);
	return finish(fd, done, "send over lo");
}

int test_send_flood(struct test_tally *tally, uint32_t one_offs, uint32_t heavy)
{
	uint8_t usual[TEST_FRAME_MAX], other[TEST_FRAME_MAX];
	/* To a stranger's address, which spares veth1 the routing. */
	size_t size =
		test_unhex("020000000009 020000000001 0800" HEX_IPV4, usual);
	int fd = open_raw("veth0", 0);
	bool done = true;

	memcpy(other, usual, size);
	for (uint32_t i = 0; done && i < one_offs; i++) {
		uint32_t source = htonl(0x0b000000 + tally->one_offs++);

		memcpy(other + ETH_HLEN + 12, &source, sizeof(source));
		done = put(fd, other, size);
	}
	for (uint32_t i = 0; done && i < heavy; i++)
		done = put(fd, usual, size);
	tally->total += one_offs;
	test_tally_add(tally, TEST_FLOOD_SOURCE, size, heavy);
	return finish(fd, done, "send a flood");
}

int test_watch_packets(struct test_process *viewer, const char *format, ...)
{
	char options[512];
	va_list args;
	json_t *first;

	va_start(args, format);
	vsnprintf(options, sizeof(options), format, args);
	va_end(args);
	if (test_start(viewer,
		       "dswtop packets " TEST_MONITOR_OPTIONS
		       " " TEST_VIEWER_OPTIONS " %s",
		       options))
		return -1;
	first = test_wait_json(viewer, NULL, NULL);
	if (!first)
		return -1;
	json_decref(first);
	return 0;
}

/*
 * A count that is too high passes the right one on its way, so only ticks after
 * the sending will do. One that stays too low is given up on, to be described.
 */
static bool has_settled(const json_t *answer, void *argument)
{
	const struct settling *settling = argument;
	const json_t *reasons = json_object_get(answer, "reasons");
	double after = json_number_value(json_object_get(answer, "time")) -
		       settling->sent;
	int64_t high =
		test_json_integer(json_object_get(answer, "total"), "high");

	/* A busy machine delays a tick now and then, which passes by itself. */
	if (json_array_size(reasons) == 1 &&
	    !strcmp(json_string_value(json_array_get(reasons, 0)), "late_tick"))
		return false;
	return after > (high >= (int64_t)settling->total ? 0.06 : 10);
}

int test_expect_tally(struct test_process *viewer,
		      const struct test_tally *tally)
{
	struct settling settling = { .total = tally->total };
	struct test_truth truth = {
		.counts = tally->flows,
		.nr_counts = tally->nr_flows,
		.values = tally->one_offs ? NULL : tally->sizes,
		.nr_values = tally->nr_sizes,
		.others = tally->one_offs,
	};
	struct timespec now;
	json_t *answer, *total;
	int violations;

	clock_gettime(CLOCK_REALTIME, &now);
	settling.sent = (double)now.tv_sec + (double)now.tv_nsec / 1e9;
	answer = test_wait_json(viewer, has_settled, &settling);
	if (!answer)
		return 1;
	total = json_object_get(answer, "total");
	violations = test_check_answer(answer, &truth);
	violations += test_json_integer(total, "low") > (int64_t)tally->total ||
		      test_json_integer(total, "high") < (int64_t)tally->total;
	if (violations)
		fprintf(stderr, "the true total is %llu\n",
			(unsigned long long)tally->total);
	json_decref(answer);
	return violations;
}
