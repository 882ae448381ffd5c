// SPDX-License-Identifier: GPL-2.0
#include "sources/packets/local.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <dsw/key.h>
#include <ifaddrs.h>
#include <netinet/in.h>
#include <stdlib.h>

#include "common/error.h"
#include "packet/local.h"
#include "sites/mapcall.h"

#define SPARE_ENTRIES 4096 /* for addresses that come later */

struct entry {
	u64 address[2];
	struct dsw_local_value value;
};

static struct entry entry_of(const void *address, u8 family, u8 nearness)
{
	struct entry entry = { .value = { family, nearness } };

	memcpy(entry.address, address, family == 4 ? 4 : 16);
	return entry;
}

/* Writes up to two entries at @end, and returns the new end. */
static struct entry *take(const struct ifaddrs *one, struct entry *end)
{
	const struct sockaddr_in6 *ipv6 = (const void *)one->ifa_addr;
	const struct sockaddr_in *ipv4 = (const void *)one->ifa_addr;
	const struct sockaddr_in *mask = (const void *)one->ifa_netmask;

	if (ipv6 && ipv6->sin6_family == AF_INET6)
		*end++ = entry_of(&ipv6->sin6_addr, 6, DSW_OWN);
	if (!ipv4 || ipv4->sin_family != AF_INET)
		return end;
	*end++ = entry_of(&ipv4->sin_addr, 4, DSW_OWN);
	/* A /31 or /32 has no broadcast address. */
	if (mask && ntohl(~mask->sin_addr.s_addr) > 1) {
		in_addr_t all = ipv4->sin_addr.s_addr | ~mask->sin_addr.s_addr;

		*end++ = entry_of(&all, 4, DSW_SHARED);
	}
	return end;
}

static int compare_addresses(const void *left, const void *right)
{
	return memcmp(left, right, sizeof(((struct entry *)left)->address));
}

static int compare_entries(const void *left, const void *right)
{
	const struct entry *a = left, *b = right;

	return compare_addresses(a, b) ?: b->value.nearness - a->value.nearness;
}

/* In order, the nearest of equals first. Returns how many, or a negative errno. */
static int list_entries(struct entry **entries)
{
	const in_addr_t everyone = INADDR_BROADCAST;
	struct ifaddrs *list;
	struct entry *end;
	size_t most = 1;

	*entries = NULL;
	if (getifaddrs(&list))
		return -errno;
	for (struct ifaddrs *one = list; one; one = one->ifa_next)
		most += 2;
	end = *entries = calloc(most, sizeof(*end));
	if (end) {
		*end++ = entry_of(&everyone, 4, DSW_SHARED);
		for (struct ifaddrs *one = list; one; one = one->ifa_next)
			end = take(one, end);
		qsort(*entries, end - *entries, sizeof(*end), compare_entries);
	}
	freeifaddrs(list);
	return end ? (int)(end - *entries) : -ENOMEM;
}

static void drop_others(int map_fd, const struct entry *entries, int count)
{
	u64 next[2], address[2];
	bool more = !bpf_map_get_next_key(map_fd, NULL, next);

	while (more) {
		memcpy(address, next, sizeof(address));
		more = !bpf_map_get_next_key(map_fd, address, next);
		if (!bsearch(address, entries, count, sizeof(*entries),
			     compare_addresses))
			dsw_map_call(bpf_map_delete_elem(map_fd, address));
	}
}

static void add_hint(struct dsw_local_hints *hints, const struct entry *entry)
{
	union dsw_local_hint *hint = &hints->at[dsw_hint_index(entry->address)];

	hint->ask = hint->word || entry->value.family != 4;
	hint->nearness = entry->value.nearness;
	memcpy(&hint->ipv4, entry->address, sizeof(hint->ipv4));
}

int dsw_local_refresh(const struct dsw_local_maps *maps)
{
	struct dsw_local_hints hints = {};
	struct entry *entries;
	int count = list_entries(&entries), err = 0;

	if (!entries)
		return count;
	drop_others(maps->addresses_fd, entries, count);
	for (int i = 0; i < count; i++) {
		if (i && !compare_addresses(&entries[i - 1], &entries[i]))
			continue;
		add_hint(&hints, &entries[i]);
		err = err   ?:
			      dsw_map_call(bpf_map_update_elem(
				      maps->addresses_fd, entries[i].address,
				      &entries[i].value, BPF_ANY));
	}
	free(entries);
	return dsw_map_call(bpf_map_update_elem(maps->hints_fd, &(u32){ 0 }, &hints, BPF_ANY)) ?:
		       err;
}

bool dsw_local_is_needed(const struct dsw_source *source)
{
	struct dsw_key_layout layout = dsw_key_layout(source);

	return layout.cgroup || layout.fields & DSW_FIELD_BIT(CONVERSATION);
}

static int explain(int ret)
{
	if (ret >= 0)
		return 0;
	return dsw_error(
		ret,
		"cannot learn this machine's addresses: %s; use --key pair, which needs none",
		strerror(-ret));
}

int dsw_local_prepare(const struct dsw_source *source, struct bpf_map *map)
{
	struct entry *entries = NULL;
	int ret = dsw_local_is_needed(source) ? list_entries(&entries) : 0;

	free(entries);
	if (ret > 0)
		ret = bpf_map__set_max_entries(map, ret + SPARE_ENTRIES);
	return explain(ret);
}

int dsw_local_fill(const struct dsw_source *source,
		   const struct dsw_local_maps *maps)
{
	if (!dsw_local_is_needed(source))
		return 0;
	return explain(dsw_local_refresh(maps));
}
