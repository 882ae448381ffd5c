/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What struct __sk_buff leaves out. A program's context is the kernel's
 * sk_buff, so the rest is read through it.
 */
#ifndef DSW_PACKET_SKB_H
#define DSW_PACKET_SKB_H

#include <dsw/port.h>

#include <bpf/bpf_core_read.h>

/* linux/if_arp.h needs libc. */
#define ARPHRD_ETHER 1
#define ARPHRD_LOOPBACK 772

#define SKB_GSO_UDP (1U << 16)
#define XFRM_GRO 32

struct list_head {
	struct list_head *next;
} __attribute__((preserve_access_index));

struct rtnl_link_ops {
	const char *kind;
} __attribute__((preserve_access_index));

struct net_device {
	unsigned short type;
	const struct rtnl_link_ops *rtnl_link_ops;
	struct {
		struct list_head lower;
	} adj_list;
	struct {
		void *net;
	} nd_net;
	void *nf_hooks_egress;
} __attribute__((preserve_access_index));

struct netdev_adjacent {
	struct net_device *dev;
	struct list_head list;
} __attribute__((preserve_access_index));

enum skb_ext_id {
	SKB_EXT_SEC_PATH
};

struct skb_ext {
	u8 offset[1]; /* by enum skb_ext_id, in eights of bytes */
} __attribute__((preserve_access_index));

struct xfrm_offload {
	u32 flags;
} __attribute__((preserve_access_index));

struct sec_path {
	int olen;
	struct xfrm_offload ovec[1];
} __attribute__((preserve_access_index));

struct sk_buff {
	struct net_device *dev;
	struct sock *sk;
	unsigned long _skb_refdst;
	u8 tc_at_ingress : 1;
	u8 encapsulation : 1;
	u8 tc_skip_classify : 1;
	u8 redirected : 1;
	u8 from_ingress : 1;
	u16 inner_network_header;
	u16 network_header;
	unsigned int end;
	unsigned char *head;
	unsigned char *data;
	u8 active_extensions;
	struct skb_ext *extensions;
} __attribute__((preserve_access_index));

struct skb_shared_info {
	unsigned int gso_type;
} __attribute__((preserve_access_index));

/* Any structure that starts with a plain word would do. */
struct __kernel_timespec___word {
	long long tv_sec;
} __attribute__((preserve_access_index));

/* Linux 6.2 added these. */
enum special_kfunc_type {
	KF_bpf_rdonly_cast
};
extern void *bpf_rdonly_cast(const void *object, u32 btf_id) __ksym __weak;

/* The word at @address, or 0: a plain load, many times faster than the helper. */
static __always_inline void *dsw_cast_word(const void *address)
{
	const struct __kernel_timespec___word *cast = bpf_rdonly_cast(
		address,
		bpf_core_type_id_kernel(struct __kernel_timespec___word));

	return (void *)cast->tv_sec;
}

/* The same on any kernel. Not in line, to keep a socket's program small. */
static __noinline void *dsw_peek(const void *base, unsigned long offset)
{
	void *word;

	if (bpf_core_enum_value_exists(enum special_kfunc_type,
				       KF_bpf_rdonly_cast))
		return dsw_cast_word(base + offset);
	bpf_probe_read_kernel(&word, sizeof(word), base + offset);
	return word;
}

/* A program for @tcx has room, and a kernel with the cast. */
#define dsw_peek_as(tcx, type, base, offset)                    \
	((union {                                               \
		 void *word;                                    \
		 type part;                                     \
	 }){ (tcx) ? dsw_cast_word((void *)(base) + (offset)) : \
		     dsw_peek(base, offset) }                   \
		 .part)

/* A @member of a kernel structure that is a pointer, or as wide as one. */
#define dsw_member_for(tcx, base, member)                             \
	({                                                            \
		static_assert(sizeof((base)->member) == sizeof(long), \
			      "use dsw_number()");                    \
		dsw_peek_as(tcx, typeof((base)->member), base,        \
			    bpf_core_field_offset((base)->member));   \
	})
#define dsw_member(base, member) dsw_member_for(false, base, member)

#define dsw_field(field, what) \
	__builtin_preserve_field_info(field, BPF_FIELD_##what)

/* The shift that brings a field to the top of the word that starts with it. */
#define dsw_top_shift(field)                             \
	(dsw_field(field, LSHIFT_U64) -                  \
	 (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ?       \
		  64 - 8 * dsw_field(field, BYTE_SIZE) : \
		  0))

/*
 * An unsigned @member or a bit field, at the width that it has in the running
 * kernel. Those change: sec_path's olen has been an int and a byte.
 */
#define dsw_number_for(tcx, base, member)                                    \
	(dsw_peek_as(tcx, u64, base, dsw_field((base)->member, BYTE_OFFSET)) \
		 << dsw_top_shift((base)->member) >>                         \
	 dsw_field((base)->member, RSHIFT_U64))
#define dsw_number(base, member) dsw_number_for(false, base, member)

static __always_inline bool dsw_skb_is_ethernet(const struct sk_buff *skb)
{
	const struct net_device *dev = dsw_member(skb, dev);
	unsigned short type = dsw_number(dev, type);

	return type == ARPHRD_ETHER || type == ARPHRD_LOOPBACK;
}

static __always_inline u32 dsw_skb_headroom(const struct sk_buff *skb)
{
	return dsw_member(skb, data) - dsw_member(skb, head);
}

static __always_inline u32 dsw_skb_network_offset(const struct sk_buff *skb)
{
	s32 offset = dsw_number(skb, network_header) - dsw_skb_headroom(skb);

	return offset > 0 ? offset : 0;
}

/* Where the IP header inside a tunnel's GSO buffer starts; else 0. */
static __always_inline u32 dsw_skb_inner_offset(const struct sk_buff *skb)
{
	if (!dsw_number(skb, encapsulation))
		return 0;
	return dsw_number(skb, inner_network_header) - dsw_skb_headroom(skb);
}

/* Whether a UDP buffer leaves as IP fragments, rather than as datagrams. */
static __always_inline bool dsw_skb_will_fragment(const struct sk_buff *skb)
{
	const struct skb_shared_info *shared =
		(void *)dsw_member(skb, head) + dsw_number(skb, end);

	return dsw_number(shared, gso_type) & SKB_GSO_UDP;
}

#endif /* DSW_PACKET_SKB_H */
