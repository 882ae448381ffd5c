// SPDX-License-Identifier: GPL-2.0
#include "sources/packets/filter.h"

#include <pcap/pcap.h>
#include <regex.h>

#include "common/error.h"
#include "packet/filter.h"
#include "packet/tag.h"
#include "sources/packets/link.h"

#define SNAPSHOT_BYTES 262144
#define MACS_BYTES (2 * (size_t)ETH_ALEN)
/* libpcap's words for the link layer. */
#define LINK "\\<(ether|link|fddi|tr|wlan|ppp|slip)[[:space:]]*"

static_assert(sizeof(struct sock_filter) == sizeof(struct bpf_insn),
	      "libpcap and the kernel share the classic instruction format");

/* Whether the code asks for Linux's packet metadata, at negative offsets. */
static bool reads_metadata(const struct dsw_pcap_filter *filter)
{
	for (u32 i = 0; i < filter->length; i++) {
		const struct sock_filter *insn = &filter->code[i];

		if (BPF_CLASS(insn->code) == BPF_LD &&
		    BPF_MODE(insn->code) == BPF_ABS &&
		    insn->k >= (u32)SKF_AD_OFF)
			return true;
	}
	return false;
}

static u32 count_loops(const struct dsw_pcap_filter *filter)
{
	u32 count = 0;

	for (u32 i = 0; i < filter->length; i++)
		count += filter->code[i].code == (BPF_JMP | BPF_JA) &&
			 (s32)filter->code[i].k < 0;
	return count;
}

static bool mentions(const char *expression, const char *pattern)
{
	regex_t regex;
	bool found;

	if (regcomp(&regex, pattern, REG_EXTENDED | REG_NOSUB))
		return true;
	found = !regexec(&regex, expression, 0, NULL, 0);
	regfree(&regex);
	return found;
}

/*
 * Whether the filter is about a frame's tags, or its bytes by their place. The
 * code alone would not tell, since a port may have a tag's number.
 */
static bool asks_about_tags(const struct dsw_pcap_filter *filter,
			    const char *expression)
{
	bool has_type = false;

	for (u32 i = 0; i < filter->length; i++)
		has_type |= BPF_CLASS(filter->code[i].code) == BPF_JMP &&
			    dsw_type_is_tag(filter->code[i].k);
	return mentions(expression, "\\<vlan\\>|" LINK "\\[") ||
	       (has_type && mentions(expression, LINK "proto"));
}

int dsw_pcap_filter_compile(struct dsw_pcap_filter *filter,
			    const char *expression, u32 link_type)
{
	int dlt = link_type == DSW_LINK_RAW ? DLT_RAW : (int)link_type;
	pcap_t *pcap = pcap_open_dead(dlt, SNAPSHOT_BYTES);
	struct bpf_program program = {};
	int err = 0;

	if (!pcap)
		return dsw_no_memory();
	/* With a netmask of 0, "ip broadcast" means 255.255.255.255. */
	if (pcap_compile(pcap, &program, expression, 1, 0))
		err = dsw_usage_error("--filter '%s': %s; see pcap-filter(7)",
				      expression, pcap_geterr(pcap));
	pcap_close(pcap);
	filter->code = (struct sock_filter *)program.bf_insns;
	filter->length = program.bf_len;
	filter->nr_loops = count_loops(filter);
	filter->hide_tags = link_type == DSW_LINK_ETHERNET &&
			    !asks_about_tags(filter, expression);
	if (err || !reads_metadata(filter))
		return err;
	dsw_pcap_filter_release(filter);
	return dsw_usage_error(
		"--filter '%s': an Ethernet frame does not hold its direction or interface; for live traffic, use --direction and --interface",
		expression);
}

/*
 * libpcap takes an authentication header's length for the next header's place, so
 * a packet can lead protochain round for ever, and bpf_filter() has no limit. No
 * chain that ends has more headers than the packet has bytes.
 */
static bool comes_to_end(const struct dsw_pcap_filter *filter,
			 const struct dsw_frame *frame, u32 wire_bytes)
{
	u64 laps_left = (u64)filter->nr_loops * frame->length;
	struct dsw_machine machine = {};

	dsw_filter_start(&machine, frame, &(struct dsw_wire_view){},
			 wire_bytes);
	/* Not dsw_filter_turn(): a capture's filter may be longer than a hook's. */
	for (;;) {
		u32 pc = machine.pc, verdict;

		machine.insn = filter->code[pc];
		verdict = dsw_filter_step(&machine);
		if (verdict >= DSW_FILTER_ACCEPT)
			return true;
		if (verdict == DSW_FILTER_FETCH)
			dsw_frame_read(frame, machine.far_offset, machine.far,
				       sizeof(machine.far));
		else if (machine.pc <= pc && !laps_left--)
			return false;
	}
}

static bool match(const struct dsw_pcap_filter *filter, const u8 *data,
		  u32 bytes, u32 wire_bytes)
{
	if (filter->nr_loops &&
	    !comes_to_end(filter, &(struct dsw_frame){ data, bytes },
			  wire_bytes))
		return false;
	return bpf_filter((const struct bpf_insn *)filter->code, data,
			  wire_bytes, bytes);
}

static bool match_untagged(const struct dsw_pcap_filter *filter, const u8 *data,
			   u32 tag_bytes, u32 bytes, u32 wire_bytes)
{
	u8 untagged[bytes];

	memcpy(untagged, data, MACS_BYTES);
	memcpy(untagged + MACS_BYTES, data + MACS_BYTES + tag_bytes,
	       bytes - MACS_BYTES);
	return match(filter, untagged, bytes, wire_bytes);
}

bool dsw_pcap_filter_match(const struct dsw_pcap_filter *filter, const u8 *data,
			   u32 captured_bytes, u32 wire_bytes)
{
	u32 tag_bytes = 0;

	while (filter->hide_tags &&
	       dsw_frame_is_tagged(data + tag_bytes,
				   captured_bytes - tag_bytes))
		tag_bytes += 4;
	if (!tag_bytes)
		return match(filter, data, captured_bytes, wire_bytes);
	return match_untagged(filter, data, tag_bytes,
			      min_t(u32, captured_bytes - tag_bytes,
				    SNAPSHOT_BYTES),
			      wire_bytes);
}

void dsw_pcap_filter_release(struct dsw_pcap_filter *filter)
{
	struct bpf_program program = {
		.bf_len = filter->length,
		.bf_insns = (struct bpf_insn *)filter->code,
	};

	pcap_freecode(&program);
	*filter = (struct dsw_pcap_filter){};
}
