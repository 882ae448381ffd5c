/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tells a packet from the kernel's repeats of it. A hook may be shown a packet
 * that never crossed its device, or the same one twice; and with several
 * devices watched, one packet passes through each of a stack of them.
 *
 * Devices come and go with no process left to notice, so each packet's own
 * device is looked at. An unknown kind of device is counted.
 */
#ifndef DSW_PACKET_REPEAT_H
#define DSW_PACKET_REPEAT_H

#include <bpf/bpf_endian.h>

#include "packet/frame.h"
#include "packet/skb.h"

/* The first four bytes of the name that "ip link add ... type" takes. */
#define DSW_KIND(a, b, c, d) bpf_htonl((a) << 24 | (b) << 16 | (c) << 8 | (d))

#define NETDEV_ALIGN 32

static __always_inline u32 dsw_device_kind(const struct net_device *dev,
					   bool tcx)
{
	const struct rtnl_link_ops *ops =
		dsw_member_for(tcx, dev, rtnl_link_ops);

	return ops ? dsw_peek_as(tcx, u32, dsw_member_for(tcx, ops, kind), 0) :
		     0;
}

/* Whether all that a kind of device carries is on the devices below it too. */
static __always_inline bool dsw_kind_is_stacked(u32 kind)
{
	return kind == DSW_KIND('b', 'r', 'i', 'd') ||
	       kind == DSW_KIND('b', 'o', 'n', 'd') ||
	       kind == DSW_KIND('t', 'e', 'a', 'm') ||
	       kind == DSW_KIND('v', 'l', 'a', 'n') ||
	       kind == DSW_KIND('m', 'a', 'c', 'v') || /* -lan and -tap */
	       kind == DSW_KIND('i', 'p', 'v', 'l') ||
	       kind == DSW_KIND('i', 'p', 'v', 't');
}

/* The first device below @dev, or NULL. */
static __always_inline struct net_device *
dsw_lower(const struct net_device *dev)
{
	const void *first = dsw_member(dev, adj_list.lower.next);
	const struct netdev_adjacent *link =
		first - bpf_core_field_offset(struct netdev_adjacent, list);

	return first == &dev->adj_list.lower ? NULL : dsw_member(link, dev);
}

/* A veth's peer comes first in the driver's data, which follows the device. */
static __always_inline struct net_device *dsw_peer(const struct net_device *dev)
{
	return dsw_peek(dev, ALIGN(bpf_core_type_size(struct net_device),
				   NETDEV_ALIGN));
}

/*
 * Whether another device of this namespace counts the packet. With @peer_counts
 * it is leaving, and arrivals are counted too.
 */
static __always_inline bool dsw_counted_elsewhere(const struct __sk_buff *ctx,
						  bool peer_counts, bool tcx)
{
	const struct sk_buff *skb = (void *)ctx;
	const struct net_device *dev = dsw_member_for(tcx, skb, dev), *other;
	u32 kind = dsw_device_kind(dev, tcx);

	if (kind == DSW_KIND('v', 'e', 't', 'h')) {
		if (!peer_counts)
			return false;
		other = dsw_peer(dev);
	} else if (dsw_kind_is_stacked(kind)) {
		other = dsw_lower(dev);
		if (!other)
			return true;
	} else if (!tcx && kind == DSW_KIND('v', 'r', 'f', 0)) {
		/*
		 * A VRF is its own loopback. While anyone taps it, all sockets
		 * are also shown its ports' packets, which arrived or are routed.
		 */
		return ctx->ingress_ifindex || dsw_member(skb, _skb_refdst);
	} else {
		return kind == DSW_KIND('i', 'f', 'b', 0);
	}
	return dsw_member(other, nd_net.net) == dsw_member(dev, nd_net.net);
}

/*
 * IPsec in tunnel mode has a decrypted packet arrive anew, on the device that
 * the encrypted one came by unless it has one of its own. What a device has
 * decrypted arrives first with its offload counted in olen. What GRO has
 * decrypted arrives only once, with olen cleared.
 */
static __always_inline bool dsw_back_from_ipsec(const struct __sk_buff *ctx,
						bool tcx)
{
	const struct sk_buff *skb = (void *)ctx;
	const struct skb_ext *extensions;
	const struct sec_path *path;
	u32 id, kind;

	if (!bpf_core_enum_value_exists(enum skb_ext_id, SKB_EXT_SEC_PATH))
		return false;
	id = bpf_core_enum_value(enum skb_ext_id, SKB_EXT_SEC_PATH);
	if (!(dsw_number_for(tcx, skb, active_extensions) & 1 << id))
		return false;
	extensions = dsw_member(skb, extensions);
	path = (void *)extensions +
	       8 * dsw_peek_as(false, u8, extensions->offset, id);
	if (dsw_number(path, olen) ||
	    dsw_number(path, ovec[0].flags) & XFRM_GRO)
		return false;
	kind = dsw_device_kind(dsw_member(skb, dev), tcx);
	return kind != DSW_KIND('x', 'f', 'r', 'm') &&
	       kind != DSW_KIND('v', 't', 'i', 0) &&
	       kind != DSW_KIND('v', 't', 'i', '6');
}

/*
 * An ifb hands a packet back to the device that it was taken from, marked to
 * pass that device's filters. Sockets and tcx ingress see it once; tcx egress
 * sees it again.
 */
static __always_inline bool dsw_back_from_ifb(const struct __sk_buff *ctx)
{
	const struct sk_buff *skb = (void *)ctx;

	return ctx->ingress_ifindex &&
	       dsw_number_for(true, skb, tc_skip_classify);
}

/* Netfilter's egress hook comes before tcx, and may feed an ifb too. */
static __always_inline bool dsw_netfilter_is_first(const struct __sk_buff *ctx)
{
	const struct sk_buff *skb = (void *)ctx;
	const struct net_device *dev = dsw_member(skb, dev);

	return bpf_core_field_exists(dev->nf_hooks_egress) &&
	       dsw_member(dev, nf_hooks_egress);
}

/* Whether a filter took the packet as it left another device, past its tcx. */
static __always_inline bool dsw_was_diverted(const struct __sk_buff *ctx)
{
	const struct sk_buff *skb = (void *)ctx;

	return ctx->ingress_ifindex &&
	       bpf_core_field_exists(skb->from_ingress) &&
	       dsw_number_for(true, skb, redirected) &&
	       !dsw_number_for(true, skb, from_ingress);
}

/*
 * A host's own copy of a multicast or broadcast, as generic XDP has it: without
 * its Ethernet header, and with no packet type to tell it by.
 */
static __always_inline bool dsw_is_looped_back(const struct dsw_frame *frame)
{
	u16 words[30] = {};
	const u8 *ip = (u8 *)words;
	u32 sum = 0;

	dsw_frame_read(frame, 0, words, sizeof(words));
	if (ip[0] >> 4 == 6)
		return dsw_load_be16(ip + 4) + 40U == frame->length &&
		       ip[24] == 0xff;
	if (ip[0] >> 4 != 4 || dsw_load_be16(ip + 2) != frame->length)
		return false;
	for (u32 i = 0; i < ARRAY_SIZE(words) && i < 2 * (ip[0] & 0xfU); i++)
		sum += words[i];
	return sum && !(sum % 0xffff); /* the header's checksum holds */
}

#endif /* DSW_PACKET_REPEAT_H */
