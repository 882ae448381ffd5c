/* SPDX-License-Identifier: GPL-2.0 */
/*
 * This machine's addresses, which come first in a conversation. A hook cannot
 * tell them from a packet's direction: a router receives packets for others.
 */
#ifndef DSW_PACKET_LOCAL_H
#define DSW_PACKET_LOCAL_H

#include <dsw/hash.h>

#include "packet/frame.h"

/* The higher comes first. */
enum dsw_nearness {
	DSW_FOREIGN,
	DSW_SHARED, /* broadcast and multicast, which this machine receives too */
	DSW_OWN,
};

struct dsw_local_value {
	u8 family;
	u8 nearness;
};

/*
 * Two lookups in the hash map would cost as much as the rest of a packet. A hint
 * answers for all the addresses that hash to it, if none of them is in that map or
 * only an IPv4 one is.
 */
#define DSW_HINT_BITS 9

union dsw_local_hint {
	struct {
		u32 ipv4;
		u8 nearness; /* of that address */
		bool ask; /* the hash map */
	};
	u64 word;
};

struct dsw_local_hints {
	union dsw_local_hint at[1 << DSW_HINT_BITS];
};

static __always_inline u64 dsw_hint_index(const u64 *address)
{
	return (address[0] ^ address[1]) * DSW_GOLDEN >> (64 - DSW_HINT_BITS);
}

#ifdef __bpf__

/* Keyed as struct dsw_packet has addresses. The loader sets the size. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC | BPF_F_RDONLY_PROG);
	__uint(max_entries, 1);
	__uint(key_size, 2 * sizeof(u64));
	__uint(value_size, sizeof(struct dsw_local_value));
} dsw_local SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_RDONLY_PROG);
	__uint(max_entries, 1);
	__uint(key_size, sizeof(u32));
	__uint(value_size, sizeof(struct dsw_local_hints));
} dsw_hints SEC(".maps");

static __always_inline u8 dsw_nearness_of(u8 family, const u64 *address)
{
	/* A copy, or the compiler would keep every kind of key in memory. */
	u64 key[2] = { address[0], address[1] };
	const struct dsw_local_hints *hints =
		bpf_map_lookup_elem(&dsw_hints, &(u32){ 0 });
	union dsw_local_hint hint = {
		.word = hints ? READ_ONCE(hints->at[dsw_hint_index(key)].word) :
				0
	};
	u8 first = *(const u8 *)key;

	if (hint.ask) {
		const struct dsw_local_value *found =
			bpf_map_lookup_elem(&dsw_local, key);

		if (found && found->family == family)
			return found->nearness;
	} else if (hint.nearness && family == 4 &&
		   hint.ipv4 == dsw_load(u32, key)) {
		return hint.nearness;
	}
	if (family == 4 ? first >> 4 == 14 : first == 0xff)
		return DSW_SHARED;
	return DSW_FOREIGN;
}

#else

/* A capture may come from any machine. */
static inline u8 dsw_nearness_of(u8 family __maybe_unused,
				 const u64 *address __maybe_unused)
{
	return DSW_FOREIGN;
}

#endif

#endif /* DSW_PACKET_LOCAL_H */
