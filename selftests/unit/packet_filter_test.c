// SPDX-License-Identifier: GPL-2.0
/* The hooks' classic BPF interpreter, against libpcap's. */
#include "common/error.h"
#include "frames.h"
#include "packet/filter.h"
#include "sources/packets/filter.h"
#include "sources/packets/link.h"
#include "test.h"

static const char *const expressions[] = {
	"udp port 53",
	"ip6 and dst portrange 50-60",
	"src net 10.1.0.0/16",
	"not ip and not ip6",
	"vlan 5 and udp",
	"vlan and vlan 5",
	"mpls and ip",
	"pppoes and ip6",
	"ether src 02:00:00:00:00:01",
	"greater 80",
	"len - 14 = ip[2:2]",
	"ip[6:2] & 0x1fff != 0",
	"ip6 protochain 17",
	"ether[58:4] = 0x10111213",
	"ether[61:4] > 0x10000000",
	"ether[62:2] = 0x1415",
	"ether[len - 1] = 0x1f",
	"ether[len - 2:2] = 0x1e1f",
	"ether[73] = 0x1f or arp",
	"udp[0:2] / udp[9] = 1000",
	"udp[0:2] / udp[8] = 0 or ip6",
	"udp[0:2] % udp[15] = 6",
	"udp[2:2] * udp[10] + udp[11] = 109",
	"udp[2:2] ^ udp[11] = 54",
	"udp[2:2] | udp[10] = 55",
	"-udp[9] = 0xffffffff",
	"ether[51] << (len - 72) = 36",
	"ether[34:4] >> (len - 21) = 0",
	"udp[2:2] >= udp[4:2]",
};

static bool interpret(const struct dsw_pcap_filter *filter,
		      const struct dsw_wire_view *view, const u8 *bytes,
		      u32 size, u32 wire_bytes)
{
	struct dsw_frame frame = { bytes, size };
	struct dsw_machine machine = {};

	dsw_filter_start(&machine, &frame, view, wire_bytes);
	for (int i = 0; i < DSW_FILTER_TURNS; i++)
		if (dsw_filter_turn(&machine, &frame, filter->code,
				    filter->hide_tags))
			return machine.verdict == DSW_FILTER_ACCEPT;
	abort();
}

/* As a hook sees @wire once the device has taken its first tag out. */
static bool interpret_offloaded(const struct dsw_pcap_filter *filter,
				const u8 *wire, u32 size)
{
	struct dsw_wire_view view = { .tagged = !filter->hide_tags,
				      .type = dsw_load_be16(wire + 12),
				      .tag = dsw_load_be16(wire + 14) };
	u8 bytes[TEST_FRAME_MAX];

	memcpy(bytes, wire, 12);
	memcpy(bytes + 12, wire + 16, size - 16);
	return interpret(filter, &view, bytes, size - 4, size);
}

/* Gives how many of the three views of @wire disagree with libpcap. */
static int disagreements(const struct dsw_pcap_filter *filter, u8 *wire,
			 u32 size)
{
	bool truth = dsw_pcap_filter_match(filter, wire, size, size);
	struct dsw_wire_view view = {};
	int count = truth != interpret(filter, &view, wire, size, size);

	if (size >= 18 &&
	    (!filter->hide_tags || dsw_frame_is_tagged(wire, size)))
		count += truth != interpret_offloaded(filter, wire, size);
	if (size < ETH_HLEN)
		return count;
	/* Six bytes stand for the header of a device that is not Ethernet. */
	view = (struct dsw_wire_view){ .bare = true,
				       .network = 6,
				       .type = dsw_load_be16(wire + 12) };
	memset(wire, 0, 12);
	return count + (dsw_pcap_filter_match(filter, wire, size, size) !=
			interpret(filter, &view, wire + 8, size - 8, size));
}

TEST(agrees_with_libpcap_on_every_frame_and_length)
{
	for (size_t i = 0; i < ARRAY_SIZE(expressions); i++) {
		struct dsw_pcap_filter filter;
		u32 matches = 0;

		ASSERT_EQ(0, dsw_pcap_filter_compile(&filter, expressions[i],
						     DSW_LINK_ETHERNET))
		TH_LOG("%s", dsw_error_text());
		for (size_t j = 0; j < test_nr_frames; j++) {
			u8 whole[TEST_FRAME_MAX], wire[TEST_FRAME_MAX];
			u32 size = test_unhex(test_frames[j].hex, whole);

			matches += dsw_pcap_filter_match(&filter, whole, size,
							 size);
			for (; size; size--)
				ASSERT_EQ(0, disagreements(&filter,
							   memcpy(wire, whole,
								  size),
							   size))
			TH_LOG("%s: %s at %u", expressions[i],
			       test_frames[j].name, size);
		}
		EXPECT_NE(0, matches) TH_LOG("%s", expressions[i]);
		dsw_pcap_filter_release(&filter);
	}
}

TEST(tags_are_looked_through_unless_the_filter_asks_about_them)
{
	static const struct {
		const char *expression;
		const char *matches; /* with no tag, one, and two */
	} cases[] = {
		{ "udp port 53", "yyy" },
		{ "not udp port 53", "nnn" },
		{ "udp and not port 33024", "yyy" },
		{ "ether proto \\ip", "yyy" },
		{ "ether src 02:00:00:00:00:01 and ip[9] = 17", "yyy" },
		{ "len = 78", "nyn" },
		{ "vlan and udp", "nyn" },
		{ "udp and not vlan", "ynn" },
		{ "ether proto 0x8100", "nyy" },
		{ "ether [14:2] = 5", "nyy" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct dsw_pcap_filter filter;
		char matches[4] = "";

		ASSERT_EQ(0,
			  dsw_pcap_filter_compile(&filter, cases[i].expression,
						  DSW_LINK_ETHERNET));
		for (int tags = 0; tags < 3; tags++) {
			u8 wire[TEST_FRAME_MAX];
			u32 size = test_unhex(test_frames[tags].hex, wire);

			matches[tags] = "ny"[dsw_pcap_filter_match(
				&filter, wire, size, size)];
		}
		EXPECT_STREQ(cases[i].matches, matches)
		TH_LOG("%s", cases[i].expression);
		dsw_pcap_filter_release(&filter);
	}
}

static bool accepts(const char *expression, const u8 *wire, u32 size)
{
	struct dsw_pcap_filter filter;
	bool match;

	if (dsw_pcap_filter_compile(&filter, expression, DSW_LINK_ETHERNET))
		abort();
	match = dsw_pcap_filter_match(&filter, wire, size, size);
	dsw_pcap_filter_release(&filter);
	return match;
}

/* To libpcap, each of these authentication headers is followed by itself. */
TEST(a_chain_of_headers_that_never_ends_does_not_match)
{
	static const u8 four[64] = {
		[12] = 0x08, [14] = 0x45, [23] = 51, [34] = 51, 3
	};
	static const u8 tagged[68] = {
		[12] = 0x81, [16] = 0x08, [18] = 0x45, [27] = 51, [38] = 51, 3
	};
	static const u8 six[96] = {
		[12] = 0x86, 0xdd, 0x60, [20] = 51, [54] = 51, 8
	};

	EXPECT_FALSE(accepts("ip protochain 6", four, sizeof(four)));
	EXPECT_FALSE(accepts("ip protochain 6", tagged, sizeof(tagged)));
	EXPECT_FALSE(accepts("ip6 protochain 6", six, sizeof(six)));
	EXPECT_TRUE(accepts("ip protochain 51", four, sizeof(four)));
}

TEST(a_long_chain_of_headers_is_followed_to_its_end)
{
	/* Zeroes are hop-by-hop headers of eight bytes. */
	static u8 wire[54 + 8 * 8000] = { [12] = 0x86, 0xdd, 0x60 };

	wire[sizeof(wire) - 16] = 17;
	EXPECT_TRUE(accepts("ip6 protochain 17", wire, sizeof(wire)));
	EXPECT_FALSE(accepts("ip6 protochain 6", wire, sizeof(wire)));
}

TEST_HARNESS_MAIN
