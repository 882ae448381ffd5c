/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whose packet it is: the cgroup of the socket that sent it or will receive it.
 * tcx is shown the sender, also across a veth, and may look up the receiver. So
 * it finds the owner of each packet that it counts, and a packet without one is
 * counted as well, which a cgroup's own hooks would never see.
 *
 * A socket of the watched namespace comes first, then one behind a veth.
 *
 * A packet socket is shown neither. So a kernel without tcx has to make do with
 * the root cgroup's hooks, where a packet comes with its socket.
 */
#ifndef DSW_PACKET_OWNER_H
#define DSW_PACKET_OWNER_H

#include <bpf/bpf_endian.h>
#include <linux/if_packet.h>

#include "cgroup/note.h"
#include "packet/local.h"
#include "packet/parse.h"
#include "packet/skb.h"

/* sys/socket.h needs libc. */
#define AF_INET 2
#define AF_INET6 10

struct sock_common {
	u8 skc_state;
	struct {
		void *net;
	} skc_net;
	struct sock *skc_listener;
} __attribute__((preserve_access_index));

struct sock {
	struct sock_common __sk_common;
	struct {
		struct cgroup *cgroup;
	} sk_cgrp_data;
	u8 sk_kern_sock : 1;
} __attribute__((preserve_access_index));

/* From a veth's index to the id of its peer's namespace. The loader sets the size. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC | BPF_F_RDONLY_PROG);
	__uint(max_entries, 1);
	__type(key, u32);
	__type(value, s32);
} dsw_peers SEC(".maps");

/* NULL for the sockets that the kernel keeps for its own replies. */
static __noinline struct cgroup *dsw_cgroup_of(const struct sock *sk)
{
	struct cgroup *cgroup;
	u8 state;

	if (!sk || !bpf_core_field_exists(sk->sk_cgrp_data))
		return NULL;
	state = dsw_number(sk, __sk_common.skc_state);
	if (state == BPF_TCP_TIME_WAIT)
		return NULL;
	if (state == BPF_TCP_NEW_SYN_RECV)
		sk = dsw_member(sk, __sk_common.skc_listener);
	cgroup = dsw_member(sk, sk_cgrp_data.cgroup);
	if (dsw_number(sk, sk_kern_sock) && !dsw_number(cgroup, level))
		return NULL;
	return cgroup;
}

/* Gives the size of @tuple. */
static __always_inline u32 dsw_tuple_of(const struct dsw_packet *packet,
					struct bpf_sock_tuple *tuple)
{
	if (packet->family == 4) {
		__builtin_memcpy(&tuple->ipv4.saddr, packet->src, 4);
		__builtin_memcpy(&tuple->ipv4.daddr, packet->dst, 4);
		tuple->ipv4.sport = bpf_htons(packet->sport);
		tuple->ipv4.dport = bpf_htons(packet->dport);
		return sizeof(tuple->ipv4);
	}
	__builtin_memcpy(tuple->ipv6.saddr, packet->src, 16);
	__builtin_memcpy(tuple->ipv6.daddr, packet->dst, 16);
	tuple->ipv6.sport = bpf_htons(packet->sport);
	tuple->ipv6.dport = bpf_htons(packet->dport);
	return sizeof(tuple->ipv6);
}

static __noinline struct cgroup *
dsw_receiver(struct __sk_buff *ctx, const struct dsw_packet *packet, s32 netns)
{
	struct bpf_sock_tuple tuple = {};
	struct bpf_sock *found = NULL;
	struct sock *sk = NULL;
	struct cgroup *cgroup;
	u32 size;

	if (!packet->has_ports)
		return NULL;
	size = dsw_tuple_of(packet, &tuple);
	if (packet->proto == DSW_IP_TCP)
		found = bpf_sk_lookup_tcp(ctx, &tuple, size, netns, 0);
	else if (packet->proto == DSW_IP_UDP)
		found = bpf_sk_lookup_udp(ctx, &tuple, size, netns, 0);
	if (!found)
		return NULL;
	/* By way of memory, so that the verifier takes it for a number. */
	bpf_probe_read_kernel(&sk, sizeof(u64), &(void *){ found });
	cgroup = dsw_cgroup_of(sk);
	bpf_sk_release(found);
	return cgroup;
}

/*
 * A socket that is bound to no address would also be found for a packet that
 * only passes through. The routes know of addresses that the set lacks, but not
 * where a tunnel leads: one from a mirror port holds other machines' packets.
 */
static __noinline bool dsw_ends_here(struct __sk_buff *ctx,
				     const struct dsw_walk *walk)
{
	const struct dsw_packet *packet = &walk->packet;
	struct bpf_fib_lookup route = {
		.family = packet->family == 4 ? AF_INET : AF_INET6,
		.ifindex = ctx->ifindex,
	};
	long verdict;

	if (!packet->family)
		return false;
	if (dsw_nearness_of(packet->family, packet->dst) == DSW_OWN)
		return true;
	if (ctx->pkt_type == PACKET_OTHERHOST || walk->in_tunnel)
		return false;
	__builtin_memcpy(route.ipv6_src, packet->src, 16);
	__builtin_memcpy(route.ipv6_dst, packet->dst, 16);
	verdict = bpf_fib_lookup(ctx, &route, sizeof(route), 0);
	return verdict == BPF_FIB_LKUP_RET_NOT_FWDED ||
	       verdict == BPF_FIB_LKUP_RET_FWD_DISABLED;
}

static __always_inline struct cgroup *
dsw_arriving_owner(struct __sk_buff *ctx, const struct dsw_walk *walk)
{
	const struct sk_buff *skb = (void *)ctx;
	const struct net_device *dev = dsw_member(skb, dev);
	const struct sock *sender = dsw_member(skb, sk);

	if (dsw_ends_here(ctx, walk))
		return dsw_receiver(ctx, &walk->packet, BPF_F_CURRENT_NETNS);
	/* A sender of this namespace was counted as the packet left. */
	if (!sender || dsw_member(sender, __sk_common.skc_net.net) ==
			       dsw_member(dev, nd_net.net))
		return NULL;
	return dsw_cgroup_of(sender);
}

static __always_inline struct cgroup *
dsw_leaving_owner(struct __sk_buff *ctx, const struct dsw_packet *packet)
{
	const struct sk_buff *skb = (void *)ctx;
	struct cgroup *sender = dsw_cgroup_of(dsw_member(skb, sk));
	u32 index = ctx->ifindex;
	const s32 *netns;

	if (sender && !ctx->ingress_ifindex)
		return sender;
	netns = bpf_map_lookup_elem(&dsw_peers, &index);
	return netns ? dsw_receiver(ctx, packet, *netns) : sender;
}

/* NULL if the packet has no owner. */
static __always_inline struct cgroup *
dsw_owner_of(struct __sk_buff *ctx, const struct dsw_walk *walk, bool at_socket)
{
	const struct sk_buff *skb = (void *)ctx;

	if (at_socket)
		return dsw_cgroup_of(dsw_member(skb, sk));
	return dsw_number(skb, tc_at_ingress) ?
		       dsw_arriving_owner(ctx, walk) :
		       dsw_leaving_owner(ctx, &walk->packet);
}

/* The key's word for @cgroup; see dsw_cgroup_word(). */
static __always_inline u64 dsw_owner_word(struct cgroup *cgroup,
					  bool by_container)
{
	const struct kernfs_node *node = dsw_member(cgroup, kn);

	return dsw_cgroup_word_for(cgroup, dsw_member(node, id), by_container);
}

#endif /* DSW_PACKET_OWNER_H */
