/* SPDX-License-Identifier: GPL-2.0 */
/* A site's settings and the layout of its memory, both fixed before load. */
#ifndef DSW_PLAN_H
#define DSW_PLAN_H

#include <dsw/budget.h>
#include <dsw/hash.h>

/*
 * An array inside a site's memory. Indexes are masked, which shows the verifier
 * that they are safe at no cost in branches. Where the length is not a power
 * of two, the mask reaches into later arrays; a correct index never does.
 */
struct dsw_region {
	u64 offset;
	u64 mask;
	u64 stride;
};

/* The sums, in the order of their DSW_KEEP_* bits. */
enum dsw_sum_kind {
	DSW_SUM_EVENTS,
	DSW_SUM_FAILURES,
	DSW_SUM_BYTES,
	DSW_SUM_LATENCY,
	DSW_SUM_VALUE,
	DSW_SUM_TX,
	DSW_SUM_RX,
	DSW_SUM_VALUES, /* how many, for DSW_KEEP_QUANTILES */
	DSW_SUM_KINDS,
};

/* Columns that a plan with small keys can keep on its shortest path. */
#define DSW_SMALL_KEEPS (DSW_KEEP_FAILURES | DSW_KEEP_BYTES)

struct dsw_plan {
	/* Read for every event. */
	u64 key_words;
	u64 all_words; /* with the label */
	u64 plain_words; /* key_words, or 0 if there is a label or a column */
	u64 small_keys; /* one word, as a rule below DSW_SMALL_KEYS */
	u64 histogram_offset; /* within a buffer; 0 without values */
	u64 narrow_buckets; /* histograms count in 32 bits */
	u64 weighted; /* a pane's total may overflow */
	struct dsw_region buffers;
	u64 set_mask;
	u64 ways_offset; /* within a buffer */
	u64 way_bytes;
	struct dsw_seed seed;

	/* Read for every event, if there are columns. */
	u64 sum_places[DSW_SUM_KINDS]; /* of each kind: 1 + its slot, or 0 */
	struct dsw_region set_sums; /* these three are within a buffer */
	struct dsw_region pair_sets;
	struct dsw_region pair_ways;

	/* Read for every tick. */
	struct dsw_budget budget;
	struct dsw_region entries;
	struct dsw_region heads;
	struct dsw_region panes;
	struct dsw_region key_counts;
	struct dsw_region key_tags;
	struct dsw_region marks;
	struct dsw_region told;
	struct dsw_region pairs;
	struct dsw_region pair_heads;
	struct dsw_region pair_counts;
	struct dsw_region value_runs;
	struct dsw_region histogram;
	struct dsw_region grid;
	u64 has_values;
	u64 nr_buckets; /* in a buffer's histogram */
	u64 nr_buffers;
	u64 nr_panes;
	u64 nr_entries;
	u64 keys_per_pane;
	u64 runs_per_pane;
	u64 whole_stream;
	u64 purges; /* the entries are fewer than the panes' keys */
	u64 count_shift; /* in key_counts; 0 if the tags are in key_tags */
	u64 refresh_ticks; /* that events seen may stay untold; 0 is for ever */
	u64 site_bytes;
};

/* An event may be up to @tardiness_ticks older than the open tick. */
int dsw_plan_init(struct dsw_plan *plan, const struct dsw_info *info,
		  u32 tardiness_ticks, u64 seed);

#endif /* DSW_PLAN_H */
