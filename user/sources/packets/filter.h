/* SPDX-License-Identifier: GPL-2.0 */
/* pcap expressions. libpcap's headers clash with libbpf's, so they stay here. */
#ifndef DSW_PACKETS_FILTER_H
#define DSW_PACKETS_FILTER_H

#include <dsw/port.h>
#include <linux/filter.h>

/* Classic BPF for one link type. */
struct dsw_pcap_filter {
	struct sock_filter *code;
	u32 length;
	u32 nr_loops; /* jumps backwards, which only protochain has */
	bool hide_tags; /* it is to see a frame without its VLAN tags */
};

/* @link_type is a LINKTYPE_* number. */
int dsw_pcap_filter_compile(struct dsw_pcap_filter *filter,
			    const char *expression, u32 link_type);
bool dsw_pcap_filter_match(const struct dsw_pcap_filter *filter, const u8 *data,
			   u32 captured_bytes, u32 wire_bytes);
void dsw_pcap_filter_release(struct dsw_pcap_filter *filter);

#endif /* DSW_PACKETS_FILTER_H */
