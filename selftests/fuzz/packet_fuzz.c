// SPDX-License-Identifier: GPL-2.0
/*
 * The first byte picks a link type, the next two a key, and the fourth a filter;
 * the rest is a packet. Besides staying in bounds, the fast path must agree with
 * the walk, a key must survive printing and parsing, and the filter must agree
 * with libpcap's, in whichever form a hook is given the frame.
 */
#include <assert.h>
#include <dsw/key.h>
#include <dsw/prefix.h>
#include <stdint.h>
#include <stdlib.h>

#include "packet/filter.h"
#include "sources/packets/filter.h"
#include "sources/packets/key.h"
#include "sources/packets/link.h"

#define HEAD_BYTES 4
#define MACS_BYTES 12
#define TAG_BYTES 4

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Those that have neither "vlan" nor "ether[" are shown no tags. */
static const char *const expressions[] = {
	"port 53 or ether[ether[0]:4] % ether[1] > len or (vlan and tcp[13] & 2 != 0)",
	"tcp port 80 or udp portrange 1000-2000 or icmp6",
	"net 10.0.0.0/8 or ip6 net 2001:db8::/32 or arp or ether broadcast",
	"ip[ip[1]:4] + ip[4:2] * ip[8] - ip[2:2] / ip[9] >= ip[ip[3]:2]",
	"(ip[4:4] << ip[1] | ip[8:4] >> ip[2]) ^ (-ip[3] & ip[5]) > ip[12:4]",
	"((ip[4:4] + 3) * 5 / 7 % 11 << 2 | 1) ^ 6 = ip[1] - 1 >> 1",
	"ip[45:4] = ip[46:4] or ip[47:2] = ip[49] or greater 100",
	"vlan 5 and (vlan 6 or ip[60] = 1)",
	"ether proto 0x88a8 or ether[59:4] = ether[61:4]",
	"mpls and ip",
	"pppoes and ip6",
	"geneve and tcp",
	"ip protochain 6",
	"ip6 protochain 17",
};

static struct dsw_source source_of(u8 choice, u8 more)
{
	struct dsw_source source = {
		.src_prefix = { choice & 32 ? 21 : 32, choice & 64 ? 67 : 128 },
		.dst_prefix = { 32, 128 },
	};
	u32 count = 0;

	if (more & 1) {
		source.src_prefix[0] = 32;
		source.src_prefix[1] = 128;
		source.fields[count++] = DSW_FIELD_CONVERSATION;
		choice &= ~3U;
	}
	if (more & 32 && !count) {
		source.fields[count++] = more & 64 ? DSW_FIELD_DST_ANY :
						     DSW_FIELD_SRC_ANY;
		choice &= more & 64 ? ~2U : ~1U;
		memcpy(more & 64 ? source.dst_prefix : source.src_prefix,
		       (u8[]){ 32, 128 }, 2);
	}
	if (more & 2)
		source.fields[count++] = DSW_FIELD_VLAN;
	if (more & 4)
		source.fields[count++] = DSW_FIELD_INTERFACE;
	for (u32 i = 0; i < 5; i++)
		if (choice & 1U << i)
			source.fields[count++] = DSW_FIELD_SRC + i;
	if (!count)
		source.fields[0] = DSW_FIELD_SRC;
	return source;
}

static void check_key(struct dsw_source *source, bool inner,
		      const struct dsw_input_event *packet)
{
	u32 prefix_word = dsw_key_layout(source).prefix;
	struct dsw_dissector *dissector;
	static struct dsw_key_text text;
	struct dsw_event event;
	u64 key[DSW_KEY_WORDS];

	assert(!dsw_dissector_open(source, NULL, &dissector));
	if (inner)
		dsw_dissector_enter_tunnels(dissector, source);
	assert(dsw_dissector_run(dissector, packet, &event) == 1);
	dsw_dissector_close(dissector);
	for (u32 level = 1;; level++) {
		dsw_packets_format_key(source, event.key, &text);
		assert(!dsw_packets_parse_key(source, text.key, key));
		assert(!memcmp(key, event.key, sizeof(key)));
		if (!prefix_word || !dsw_prefix_head(key).family ||
		    level == DSW_LEVELS)
			break;
		dsw_prefix_widen(event.key, prefix_word, level);
	}

	/* The same bytes serve as a key that someone typed. */
	memset(text.key, 0, 128);
	memcpy(text.key, packet->data, min_t(u32, packet->captured_bytes, 127));
	dsw_packets_parse_key(source, text.key, key);
}

static void check_fast_path(const struct dsw_source *source, bool inner,
			    const struct dsw_frame *frame)
{
	struct dsw_walk walk = { .header = DSW_HEADER_ETHERNET,
				 .inner = inner };
	u64 fast[DSW_KEY_WORDS] = {}, slow[DSW_KEY_WORDS] = {};
	struct dsw_packet packet = {};
	struct dsw_recipe recipe;

	dsw_packets_recipe(source, &recipe);
	recipe.interface = false;
	walk.transport = recipe.transport |= inner;
	if (frame->length < ETH_HLEN ||
	    !dsw_parse_plain(frame->data, frame->data + frame->length,
			     walk.transport, &packet) ||
	    (inner && dsw_may_be_tunnel(&packet)))
		return;
	dsw_parse_walk(frame, &walk);
	dsw_recipe_key(&recipe, &packet, fast);
	dsw_recipe_key(&recipe, &walk.packet, slow);
	assert(!memcmp(fast, slow, sizeof(fast)));
}

/* A hook has @frame and @view where a capture would have @wire. */
static void compare(const struct dsw_pcap_filter *filter,
		    const struct dsw_frame *wire, const struct dsw_frame *frame,
		    const struct dsw_wire_view *view)
{
	bool match = dsw_pcap_filter_match(filter, wire->data, wire->length,
					   wire->length);
	struct dsw_machine machine = {};

	dsw_filter_start(&machine, frame, view, wire->length);
	for (u32 turn = 0; turn < DSW_FILTER_TURNS; turn++) {
		if (dsw_filter_turn(&machine, frame, filter->code,
				    filter->hide_tags)) {
			assert((machine.verdict == DSW_FILTER_ACCEPT) == match);
			return;
		}
	}
}

/* The device has taken the outer tag out of the frame. */
static void compare_tagged(const struct dsw_pcap_filter *filter,
			   const struct dsw_frame *wire)
{
	const u8 *tag = wire->data + MACS_BYTES;
	const struct dsw_wire_view view = { .type = dsw_load_be16(tag),
					    .tag = dsw_load_be16(tag + 2),
					    .tagged = true };
	u32 length = wire->length - TAG_BYTES;
	u8 *data = malloc(length);

	memcpy(mempcpy(data, wire->data, MACS_BYTES), tag + TAG_BYTES,
	       length - MACS_BYTES);
	compare(filter, wire, &(struct dsw_frame){ data, length }, &view);
	free(data);
}

/* The device has a header of its own, of @network bytes, or none. */
static void compare_bare(const struct dsw_pcap_filter *filter,
			 const struct dsw_frame *frame, u32 network, u16 type)
{
	const struct dsw_wire_view view = { network, type, .bare = true };
	u32 length = ETH_HLEN + frame->length - network;
	u8 *wire = calloc(1, length);

	wire[MACS_BYTES] = type >> 8;
	wire[MACS_BYTES + 1] = type;
	memcpy(wire + ETH_HLEN, frame->data + network, length - ETH_HLEN);
	compare(filter, &(struct dsw_frame){ wire, length }, frame, &view);
	free(wire);
}

static void check_filter(const struct dsw_frame *frame, u8 choice)
{
	static struct dsw_pcap_filter filters[ARRAY_SIZE(expressions)];
	u32 index = choice % 16 % ARRAY_SIZE(filters),
	    network = choice / 16 * 2;
	struct dsw_pcap_filter *filter = &filters[index];

	if (!filter->code)
		assert(!dsw_pcap_filter_compile(filter, expressions[index],
						DSW_LINK_ETHERNET));
	compare(filter, frame, frame, &(struct dsw_wire_view){});
	if (dsw_frame_is_tagged(frame->data, frame->length))
		compare_tagged(filter, frame);
	if (network <= frame->length)
		compare_bare(filter, frame, network,
			     network ?
				     dsw_load_be16(frame->data + network - 2) :
				     ETH_P_IP);
}

static void check_ppi(const struct dsw_frame *frame)
{
	struct dsw_input_event packet = { .data = frame->data,
					  .captured_bytes = frame->length };

	dsw_link_unwrap(&packet);
	assert(packet.data >= frame->data &&
	       packet.data + packet.captured_bytes <=
		       frame->data + frame->length);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const u32 links[] = {
		DSW_LINK_ETHERNET, DSW_LINK_NULL, DSW_LINK_PPP,
		DSW_LINK_PPPOE,	   DSW_LINK_RAW,  DSW_LINK_CISCO_HDLC,
		DSW_LINK_WIFI,	   DSW_LINK_SLL,  DSW_LINK_RADIOTAP,
		DSW_LINK_NFLOG,	   DSW_LINK_SLL2,
	};
	struct dsw_source source;
	struct dsw_frame frame;

	if (size < HEAD_BYTES)
		return 0;
	source = source_of(data[1], data[2]);
	frame = (struct dsw_frame){ data + HEAD_BYTES, size - HEAD_BYTES };
	check_key(&source, data[2] & 8,
		  &(struct dsw_input_event){
			  .link_type =
				  links[(data[0] & 127) % ARRAY_SIZE(links)],
			  .interface = data[2] & 16 ? "a,b" : NULL,
			  .swapped = data[0] & 128,
			  .data = frame.data,
			  .captured_bytes = frame.length,
			  .wire_bytes = frame.length });
	check_fast_path(&source, data[2] & 8, &frame);
	check_filter(&frame, data[3]);
	check_ppi(&frame);
	return 0;
}
