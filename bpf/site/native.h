/* SPDX-License-Identifier: GPL-2.0 */
/* The site as native C, with a ring in plain memory that is laid out as BPF's. */
#ifndef DSW_SITE_NATIVE_H
#define DSW_SITE_NATIVE_H

#include "site/site.h"

struct dsw_native_ring {
	unsigned long consumer;
	unsigned long producer;
	unsigned long bytes;
	u64 *data;
};

/* The site's arrays follow. */
struct dsw_native_site {
	const struct dsw_plan *plan;
	struct dsw_native_ring *ring;
	struct dsw_site site __attribute__((aligned(128)));
};

#define dsw_native_of(pointer) \
	container_of(pointer, struct dsw_native_site, site)
#define dsw_plan_of(site) (dsw_native_of(site)->plan)

static __always_inline void
dsw_loop(u32 times, long (*step)(u64 index, void *context), void *context)
{
	for (u32 i = 0; i < times && !step(i, context); i++)
		;
}

static inline void dsw_native_put(struct dsw_native_ring *ring,
				  const void *word)
{
	memcpy(&ring->data[(ring->producer & (ring->bytes - 1)) / 8], word, 8);
	ring->producer += 8;
}

static inline int dsw_send(struct dsw_site *site, u32 bytes)
{
	struct dsw_native_ring *ring = dsw_native_of(site)->ring;
	u32 header[2] = { bytes };

	if (ring->producer + sizeof(header) + bytes - ring->consumer >=
	    ring->bytes)
		return -EAGAIN;
	dsw_native_put(ring, header);
	for (u32 i = 0; i < bytes; i += 8)
		dsw_native_put(ring, (char *)&site->record + i);
	return 0;
}

#include "site/tick.h"

#endif /* DSW_SITE_NATIVE_H */
