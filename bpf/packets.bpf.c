// SPDX-License-Identifier: GPL-2.0
/*
 * The packet hooks: XDP, tcx and a packet socket's filter. Each counts a plain
 * Ethernet frame in line and hands anything else to a general function, which
 * deals with other headers and devices, --filter and GSO. All of them run with
 * bottom halves off, so they never nest on a CPU.
 */
#include "site/program.h"

#include <bpf/bpf_endian.h>
#include <linux/if_packet.h>

#include "packet/filter.h"
#include "packet/hooks.h"
#include "packet/recipe.h"
#include "packet/skb.h"

#define TCX_NEXT (-1) /* not in headers before 6.6 */
#define GSO_BY_FRAGS 0xffff
#define UDP_HEADER_BYTES 8
#define JUMBO_OPTION_BYTES 8

const volatile struct dsw_recipe dsw_recipe;
const volatile struct dsw_hook_settings dsw_hooks;
const volatile struct sock_filter dsw_filter_code[DSW_FILTER_MAX];

/* A hook and all that it calls have 512 bytes of stack, so they share this. */
struct scratch {
	struct dsw_event event;
	struct dsw_view view;
	union {
		struct dsw_walk walk;
		struct {
			u8 pad[2]; /* aligns the IP header */
			u8 bytes[DSW_PLAIN_BYTES];
		} copy;
	};
};

struct filter_run {
	void *context;
	struct dsw_machine machine;
};

static __always_inline struct dsw_frame skb_frame(struct __sk_buff *skb)
{
	return (struct dsw_frame){ .context = skb, .length = skb->len };
}

static __always_inline struct dsw_frame xdp_frame(struct xdp_md *xdp)
{
	return (struct dsw_frame){ .context = xdp,
				   .length = bpf_xdp_get_buff_len(xdp),
				   .xdp = true };
}

static __always_inline void count_one(struct dsw_event *event,
				      const struct dsw_packet *packet, u32 size)
{
	*event = (struct dsw_event){};
	dsw_recipe_key(&dsw_recipe, packet, event->key);
	dsw_recipe_measure(&dsw_recipe, 1, size, event);
	dsw_count(event);
}

/* Flags the answers: a buffer of @size bytes may have been counted wrongly. */
static __always_inline void doubt(u32 packets, u32 size)
{
	dsw_count_lost(dsw_recipe.weigh_bytes ? size : packets);
}

static __always_inline long filter_turn(struct filter_run *run, bool xdp)
{
	struct dsw_frame frame = {
		.context = run->context,
		.length = run->machine.view_bytes + run->machine.shift,
		.xdp = xdp,
	};

	return dsw_filter_turn(&run->machine, &frame, dsw_filter_code);
}

static long skb_filter_turn(u32 turn __maybe_unused, void *run)
{
	return filter_turn(run, false);
}

static long xdp_filter_turn(u32 turn __maybe_unused, void *run)
{
	return filter_turn(run, true);
}

static __always_inline bool filter_accepts(const struct dsw_frame *frame,
					   const struct dsw_view *view,
					   u32 size)
{
	struct filter_run run = { .context = frame->context };

	if (!view)
		return false;
	dsw_filter_start(&run.machine, frame, view, size);
	bpf_loop(DSW_FILTER_TURNS,
		 frame->xdp ? xdp_filter_turn : skb_filter_turn, &run, 0);
	if (run.machine.verdict < DSW_FILTER_ACCEPT)
		doubt(1, size);
	return run.machine.verdict == DSW_FILTER_ACCEPT;
}

DSW_VERIFIED_ONCE int dsw_xdp_accepts(struct xdp_md *xdp,
				      const struct dsw_view *view, u32 size)
{
	struct dsw_frame frame = xdp_frame(xdp);

	return filter_accepts(&frame, view, size);
}

DSW_VERIFIED_ONCE int dsw_skb_accepts(struct __sk_buff *skb,
				      const struct dsw_view *view, u32 size)
{
	struct dsw_frame frame = skb_frame(skb);

	return filter_accepts(&frame, view, size);
}

DSW_VERIFIED_ONCE int dsw_xdp_walk(struct xdp_md *xdp, struct dsw_walk *walk)
{
	struct dsw_frame frame = xdp_frame(xdp);

	if (walk)
		dsw_parse_walk(&frame, walk);
	return 0;
}

DSW_VERIFIED_ONCE int dsw_skb_walk(struct __sk_buff *skb, struct dsw_walk *walk)
{
	struct dsw_frame frame = skb_frame(skb);

	if (walk)
		dsw_parse_walk(&frame, walk);
	return 0;
}

/* Counts @packets of @size bytes under the key in scratch->event. */
static __always_inline void
skb_count(struct __sk_buff *skb, struct scratch *scratch, u32 packets, u32 size)
{
	if (!packets ||
	    (dsw_hooks.filtered && !dsw_skb_accepts(skb, &scratch->view, size)))
		return;
	dsw_recipe_measure(&dsw_recipe, packets, size, &scratch->event);
	dsw_count(&scratch->event);
}

/*
 * The bytes at the start of a GSO buffer that every segment repeats, or 0 if
 * unknown. @walk has reached the outermost transport header, and is used up.
 */
DSW_VERIFIED_ONCE int dsw_gso_headers(struct __sk_buff *skb,
				      struct dsw_walk *walk)
{
	u8 words = 0;

	if (!walk)
		return 0;
	if (walk->packet.proto != DSW_IP_TCP) {
		u32 inner = dsw_skb_inner_offset((void *)skb);

		if (inner) {
			*walk = (struct dsw_walk){ .offset = inner,
						   .header = DSW_HEADER_IP,
						   .transport = true };
			dsw_skb_walk(skb, walk);
		}
	}
	if (!walk->packet.has_ports)
		return 0;
	if (walk->packet.proto == DSW_IP_UDP &&
	    !dsw_skb_will_fragment((void *)skb))
		return walk->offset + UDP_HEADER_BYTES;
	if (walk->packet.proto != DSW_IP_TCP ||
	    bpf_skb_load_bytes(skb, walk->offset + 12, &words, 1))
		return 0;
	return walk->offset + (words >> 4) * 4;
}

/*
 * A GSO or GRO buffer is full segments and a last one, each with the headers.
 * gso_segs is 0 in buffers from virtual machines, so it only checks the count.
 * @size is the buffer's length with the link header of the wire.
 */
DSW_VERIFIED_ONCE int dsw_gso_count(struct __sk_buff *skb,
				    struct scratch *scratch, u32 size)
{
	u32 step = skb->gso_size, stated = skb->gso_segs;
	u32 headers, payload, full;

	if (!scratch || !step)
		return 0;
	if (scratch->walk.jumbo) /* segmentation drops the option */
		size -= JUMBO_OPTION_BYTES;
	headers = dsw_gso_headers(skb, &scratch->walk);
	if (!headers || headers > skb->len || step == GSO_BY_FRAGS) {
		/* SCTP, ESP or UFO: the segments' sizes cannot be known. */
		full = stated ?: size / step + 1;
		if (!stated || dsw_recipe.weigh_bytes || dsw_recipe.values)
			doubt(full, size);
		skb_count(skb, scratch, full, size / full);
		return 0;
	}
	payload = skb->len - headers;
	full = payload ? (payload - 1) / step : 0;
	if (stated && stated != full + 1)
		doubt(stated, size);
	skb_count(skb, scratch, full, size - payload + step);
	skb_count(skb, scratch, 1, size - full * step);
	return 0;
}

/* @scratch is zeroed. */
DSW_VERIFIED_ONCE int dsw_skb_general(struct __sk_buff *skb,
				      struct scratch *scratch)
{
	bool gso = skb->gso_size;
	struct dsw_view *view;
	struct dsw_walk *walk;
	u32 size = skb->len;

	if (!scratch)
		return 0;
	view = &scratch->view;
	walk = &scratch->walk;
	walk->header = DSW_HEADER_ETHERNET;
	walk->transport = dsw_recipe.transport || gso;
	if (!dsw_hooks.only_ethernet && !dsw_skb_is_ethernet((void *)skb)) {
		view->bare = true;
		view->type = bpf_ntohs(skb->protocol);
		view->network = dsw_skb_network_offset((void *)skb);
		walk->offset = view->network;
		walk->header = dsw_header_of_ethertype(view->type);
		size -= view->network;
	} else if (skb->vlan_present) {
		view->tagged = true;
		view->type = bpf_ntohs(skb->vlan_proto);
		view->tag = skb->vlan_tci;
		size += DSW_VLAN_BYTES;
	}

	if (!gso && dsw_hooks.filtered && !dsw_skb_accepts(skb, view, size))
		return 0;
	dsw_skb_walk(skb, walk);
	dsw_recipe_key(&dsw_recipe, &walk->packet, scratch->event.key);
	if (gso)
		return dsw_gso_count(skb, scratch, size);
	dsw_recipe_measure(&dsw_recipe, 1, size, &scratch->event);
	dsw_count(&scratch->event);
	return 0;
}

/*
 * Whether @data, which parsed as Ethernet, surely is: a bare IP packet has its
 * source address where the EtherType would be, but starts with its version.
 */
static __always_inline bool surely_ethernet(const struct __sk_buff *skb,
					    const u8 *data)
{
	return dsw_hooks.only_ethernet ||
	       ((data[0] & 0xd0) != 0x40 &&
		dsw_load(u16, data + ETH_HLEN - 2) == skb->protocol);
}

static __always_inline void skb_hook(struct __sk_buff *skb,
				     struct scratch *scratch, const u8 *data,
				     const u8 *end)
{
	struct dsw_packet packet = {};

	if (!dsw_hooks.filtered && !skb->gso_size &&
	    dsw_parse_plain(data, end, dsw_recipe.transport, &packet) &&
	    surely_ethernet(skb, data)) {
		count_one(&scratch->event, &packet,
			  skb->len + (skb->vlan_present ? DSW_VLAN_BYTES : 0));
		return;
	}
	__builtin_memset(scratch, 0, sizeof(*scratch));
	dsw_skb_general(skb, scratch);
}

SEC("tc")
int dsw_tc(struct __sk_buff *skb)
{
	struct scratch scratch;

	skb_hook(skb, &scratch, (u8 *)(long)skb->data,
		 (u8 *)(long)skb->data_end);
	return TCX_NEXT;
}

/* Loopback shows each packet going out and again coming in. */
static __always_inline bool socket_wants(const struct __sk_buff *skb)
{
	if (skb->pkt_type != PACKET_OUTGOING)
		return dsw_hooks.direction & DSW_DIRECTION_IN;
	return dsw_hooks.direction == DSW_DIRECTION_OUT ||
	       (dsw_hooks.direction & DSW_DIRECTION_OUT &&
		skb->ifindex != DSW_LOOPBACK_IFINDEX);
}

/* Returns 0 so that the socket never queues a packet. */
SEC("socket")
int dsw_socket(struct __sk_buff *skb)
{
	struct dsw_frame frame = skb_frame(skb);
	struct scratch scratch;
	u8 *bytes = scratch.copy.bytes;
	u32 have = 0;

	if (!socket_wants(skb))
		return 0;
	/* Socket filters have no direct access to the packet. */
	__builtin_memset(&scratch.copy, 0, sizeof(scratch.copy));
	if (!dsw_hooks.filtered)
		have = dsw_frame_read(&frame, 0, bytes, DSW_PLAIN_BYTES);
	skb_hook(skb, &scratch, bytes, bytes + have);
	return 0;
}

/*
 * Generic XDP can be handed a GSO buffer and has no way to count its segments,
 * but most such buffers give themselves away by exceeding the MTU.
 */
DSW_VERIFIED_ONCE int dsw_xdp_check_size(struct xdp_md *xdp, u32 size)
{
	u32 mtu = 0;

	bpf_check_mtu(xdp, 0, &mtu, 0, 0);
	if (mtu && size > mtu + ETH_HLEN + 2 * DSW_VLAN_BYTES)
		doubt(size / mtu, size);
	return 0;
}

static __always_inline u32 xdp_size(struct xdp_md *xdp)
{
	u32 size = bpf_xdp_get_buff_len(xdp);

	if (dsw_hooks.xdp_frame_bytes &&
	    unlikely(size > dsw_hooks.xdp_frame_bytes))
		dsw_xdp_check_size(xdp, size);
	return size;
}

SEC("xdp.frags")
int dsw_xdp(struct xdp_md *xdp)
{
	struct dsw_packet packet = {};
	u32 size = xdp_size(xdp);
	struct scratch scratch;

	if (dsw_hooks.filtered) {
		scratch.view = (struct dsw_view){};
		if (!dsw_xdp_accepts(xdp, &scratch.view, size))
			return XDP_PASS;
	}
	if (unlikely(!dsw_parse_plain((u8 *)(long)xdp->data,
				      (u8 *)(long)xdp->data_end,
				      dsw_recipe.transport, &packet))) {
		__builtin_memset(&scratch.walk, 0, sizeof(scratch.walk));
		scratch.walk.header = DSW_HEADER_ETHERNET;
		scratch.walk.transport = dsw_recipe.transport;
		dsw_xdp_walk(xdp, &scratch.walk);
		packet = scratch.walk.packet;
	}
	count_one(&scratch.event, &packet, size);
	return XDP_PASS;
}

/* For a tun device, whose frames start with the IP header. */
SEC("xdp.frags")
int dsw_xdp_bare(struct xdp_md *xdp)
{
	u32 size = xdp_size(xdp);
	struct scratch scratch;

	__builtin_memset(&scratch, 0, sizeof(scratch));
	scratch.walk.header = DSW_HEADER_IP;
	scratch.walk.transport = dsw_recipe.transport;
	dsw_xdp_walk(xdp, &scratch.walk);
	scratch.view.bare = true;
	if (scratch.walk.packet.family)
		scratch.view.type =
			scratch.walk.packet.family == 4 ? ETH_P_IP : ETH_P_IPV6;
	if (!dsw_hooks.filtered || dsw_xdp_accepts(xdp, &scratch.view, size))
		count_one(&scratch.event, &scratch.walk.packet, size);
	return XDP_PASS;
}
