/* SPDX-License-Identifier: GPL-2.0 */
/* Ethernet frames written out in hex, each with the flow that it belongs to. */
#ifndef TEST_FRAMES_H
#define TEST_FRAMES_H

#include <stddef.h>
#include <stdint.h>

#define TEST_FRAME_MAX 512

/* From veth0 to veth1. */
#define HEX_MACS "020000000002 020000000001"
/* Each is a whole packet: a DNS query's ports and 32 bytes. */
#define HEX_UDP                                                \
	"03e8 0035 0028 0000 000102030405060708090a0b0c0d0e0f" \
	"101112131415161718191a1b1c1d1e1f"
#define HEX_IPV4 "4500003c 00000000 40110000 0a010203 0a090807" HEX_UDP
#define HEX_ADDRESSES6 \
	"20010db8000000010000000000000001 20010db8ffff00000000000000000002"
#define HEX_IPV6 "60000000 00281140" HEX_ADDRESSES6 HEX_UDP

#define FLOW_IPV4 "udp,10.1.2.3,1000,10.9.8.7,53"
#define FLOW_IPV6 "udp,2001:db8:0:1::1,1000,2001:db8:ffff::2,53"

struct test_frame {
	const char *name;
	const char *hex;
	const char *flow;
};

extern const struct test_frame test_frames[];
extern const size_t test_nr_frames;

/* Decodes @hex, which may hold spaces, into TEST_FRAME_MAX @bytes. */
size_t test_unhex(const char *hex, uint8_t *bytes);

#endif /* TEST_FRAMES_H */
