// SPDX-License-Identifier: GPL-2.0
/* Someone else's programs, which count what they see and end the chain. */
#include <linux/bpf.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_helpers.h>

__u64 seen;

SEC("tc")
int on_tc(struct __sk_buff *skb __attribute__((unused)))
{
	__sync_fetch_and_add(&seen, 1);
	return TC_ACT_OK;
}

SEC("xdp.frags")
int on_xdp(struct xdp_md *xdp __attribute__((unused)))
{
	__sync_fetch_and_add(&seen, 1);
	return XDP_PASS;
}
