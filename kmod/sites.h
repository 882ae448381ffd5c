/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_KMOD_SITES_H
#define DSW_KMOD_SITES_H

#include "pages.h"
#include "root/ring.h"

/* The references that keep a loader's BPF sites alive after it has gone. */
struct dsw_site_refs {
	struct bpf_prog *tick_prog;
	struct bpf_prog *event_progs[DSW_EVENT_PROGS_MAX];
	struct file *held[DSW_HELD_FDS_MAX];
	u32 nr_event_progs;
	u32 nr_held;
	struct dsw_pages consumer;
	struct dsw_pages producer; /* and the data after it */
};

/* @refs starts zeroed, and needs dsw_sites_put() even if this fails. */
int dsw_sites_get(struct dsw_site_refs *refs, const struct dsw_start *start,
		  struct dsw_ring *ring);
void dsw_sites_put(struct dsw_site_refs *refs);

int dsw_sites_run(const struct dsw_site_refs *refs,
		  const struct dsw_tick_args *args);
u64 dsw_sites_misses(const struct dsw_site_refs *refs, u32 nr_progs);

#endif /* DSW_KMOD_SITES_H */
