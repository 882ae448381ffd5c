/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What struct __sk_buff leaves out. A program's context is the kernel's
 * sk_buff, so the rest is read through it; plain traffic never needs to.
 */
#ifndef DSW_PACKET_SKB_H
#define DSW_PACKET_SKB_H

#include <dsw/port.h>

#include <bpf/bpf_core_read.h>

/* linux/if_arp.h needs libc. */
#define ARPHRD_ETHER 1
#define ARPHRD_LOOPBACK 772

#define SKB_GSO_UDP (1U << 16)

struct net_device {
	unsigned short type;
} __attribute__((preserve_access_index));

struct sk_buff {
	struct net_device *dev;
	u8 encapsulation : 1;
	u16 inner_network_header;
	u16 network_header;
	unsigned int end;
	unsigned char *head;
	unsigned char *data;
} __attribute__((preserve_access_index));

struct skb_shared_info {
	unsigned int gso_type;
} __attribute__((preserve_access_index));

static __always_inline bool dsw_skb_is_ethernet(const struct sk_buff *skb)
{
	unsigned short type = BPF_CORE_READ(skb, dev, type);

	return type == ARPHRD_ETHER || type == ARPHRD_LOOPBACK;
}

static __always_inline u32 dsw_skb_headroom(const struct sk_buff *skb)
{
	return BPF_CORE_READ(skb, data) - BPF_CORE_READ(skb, head);
}

static __always_inline u32 dsw_skb_network_offset(const struct sk_buff *skb)
{
	s32 offset = BPF_CORE_READ(skb, network_header) - dsw_skb_headroom(skb);

	return offset > 0 ? offset : 0;
}

/* Where the IP header inside a tunnel's GSO buffer starts; else 0. */
static __always_inline u32 dsw_skb_inner_offset(const struct sk_buff *skb)
{
	if (!BPF_CORE_READ_BITFIELD_PROBED(skb, encapsulation))
		return 0;
	return BPF_CORE_READ(skb, inner_network_header) - dsw_skb_headroom(skb);
}

/* Whether a UDP buffer leaves as IP fragments, rather than as datagrams. */
static __always_inline bool dsw_skb_will_fragment(const struct sk_buff *skb)
{
	const struct skb_shared_info *shared =
		(void *)(BPF_CORE_READ(skb, head) + BPF_CORE_READ(skb, end));

	return BPF_CORE_READ(shared, gso_type) & SKB_GSO_UDP;
}

#endif /* DSW_PACKET_SKB_H */
