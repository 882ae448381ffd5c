/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Known traffic in the test's own network namespace. Each sender adds what the
 * wire carries to a tally, by flow, and gives 0 or -1. Unless it says otherwise,
 * its packets leave by veth0 and arrive at veth1.
 */
#ifndef TEST_TRAFFIC_H
#define TEST_TRAFFIC_H

#include "guarantees.h"
#include "process.h"

#define TEST_TALLY_MAX 64
#define TEST_FLOOD_SOURCE "10.1.2.3"

struct test_tally {
	struct test_count flows[TEST_TALLY_MAX];
	struct test_value sizes[TEST_TALLY_MAX];
	size_t nr_flows;
	size_t nr_sizes;
	uint64_t total;
	uint64_t one_offs; /* keys that came once and are not listed */
	bool weigh_bytes;
};

void test_tally_add(struct test_tally *tally, const char *flow, uint64_t size,
		    uint64_t packets);

/* Enters a namespace with a veth pair and tun0; gives tun0's descriptor. */
int test_traffic_setup(void);

/* All of test_frames[]; tallies those that libpcap's @filter, if any, takes. */
int test_send_frames(struct test_tally *tally, const char *filter);
/* A 3,000-byte UDP datagram, which an MTU of 1,500 makes three fragments. */
int test_send_fragments(struct test_tally *tally);
/* One frame of 9,014 bytes; the MTU must allow it. */
int test_send_jumbo(struct test_tally *tally);
/* 10,000 bytes of UDP as one GSO buffer of 1,000-byte segments. */
int test_send_gso(struct test_tally *tally);
/* The same, from and to port 4000 at @to, for the caller to tally. */
int test_send_segments(const char *to);
/* 10,500 bytes of TCP in IPv6 as a virtual machine sends it: gso_segs is 0. */
int test_send_guest_gso(struct test_tally *tally);
/* A UDP datagram that is left for the device to cut into fragments. */
int test_send_ufo(void);
/* Makes veth0 segment and veth1 merge again, then sends as test_send_gso(). */
int test_send_gro(struct test_tally *tally);
/* 100 packets that arrive at tun0, with addresses that mimic an EtherType. */
int test_send_tun(struct test_tally *tally, int tun_fd);
/* 100 packets over lo. */
int test_send_loopback(struct test_tally *tally);
/* Packets from new addresses, then @heavy from TEST_FLOOD_SOURCE; by source. */
int test_send_flood(struct test_tally *tally, uint32_t one_offs,
		    uint32_t heavy);

/* What test_expect_tally() needs of a monitor, and of whoever shows it. */
#define TEST_MONITOR_OPTIONS "--window all --tick 50ms"
#define TEST_VIEWER_OPTIONS \
	"--json --interval 50ms --quantiles p1,p5,p15,p25,p50,p75,p85,p95,p99"

/* Starts dswtop packets with more @options, and waits until it counts. */
int test_watch_packets(struct test_process *viewer, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Waits until all that was sent is in an answer; gives its violations. */
int test_expect_tally(struct test_process *viewer,
		      const struct test_tally *tally);

#endif /* TEST_TRAFFIC_H */
