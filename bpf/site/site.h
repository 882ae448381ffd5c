/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A site's memory: one block, laid out by struct dsw_plan, all zero at first.
 *
 * Events go into the open buffer (count.h). When its tick ends, the buffer is
 * boiled down to a pane, which is added to the window's sums and taken out
 * again when it expires (keys.h, pairs.h, values.h). Light keys may go sooner
 * (purge.h). The reporting rules compare those sums with what the root was last
 * told (report.h, slack.h, rows.h and grid.h). tick.h puts it in order.
 *
 * Only the site's own CPU writes the open buffer, and only the ticker touches
 * anything else, so there are no locks and no atomics.
 *
 * For those files, program.h (BPF) and native.h each define:
 *   dsw_plan_of(site)             the plan
 *   dsw_loop(times, step, &site)  calls step() until it returns non-zero
 *   dsw_send(site, bytes)         puts site->record in the ring, or fails
 */
#ifndef DSW_SITE_H
#define DSW_SITE_H

#include <dsw/plan.h>
#include <dsw/record.h>

#define DSW_WAYS 8
#define DSW_SET_BLOCK 8
#define DSW_HASH_SET_SHIFT 40
#define DSW_BUCKET_MASK 16383
#define DSW_BUCKET_BLOCK 32
#define DSW_MARK_BLOCK 16
#define DSW_RUN_COUNT_SHIFT 14
#define DSW_REASON_BITS 5
#define DSW_PANE_BITS 11
#define DSW_RUNG_BITS 9
#define DSW_RUNG_MASK ((1 << DSW_RUNG_BITS) - 1)
#define DSW_FIGURES 8 /* the count and the sums, rounded up for a mask */

/*
 * With quantiles for each key, a way ends with a link: how often the way has
 * been emptied, above the entry that its key was last folded into. A pair in a
 * buffer is named by that number, the way's place and a coarse rung.
 */
#define DSW_LINK_TURN (1ULL << 25)

static_assert(DSW_BUCKETS % DSW_BUCKET_BLOCK == 0, "whole blocks");
static_assert(DSW_SITE_REASONS >> DSW_REASON_BITS == 0, "all are counted");
static_assert(DSW_TICKS_MAX >> DSW_PANE_BITS == 0, "panes can be counted");
static_assert(DSW_COARSE_RUNGS <= DSW_RUNG_MASK, "a rung fits its bits");
static_assert(DSW_SITE_PAIRS >> DSW_RUN_COUNT_SHIFT == 0, "a pair fits a run");
static_assert(1 + DSW_SUMS_MAX <= DSW_FIGURES, "every figure has a slack");

/* Eight Misra-Gries counters, for the keys that hash here. */
struct dsw_set {
	u64 tags; /* a byte a way: 0 if free, else 0x80 and 7 bits of hash */
	u64 error; /* no key here has lost more than this */
};

/* The key is followed by its label, its sums and a link. */
struct dsw_way {
	u64 count;
	u64 key[];
};

#define DSW_WAY_BYTES(words) (sizeof(struct dsw_way) + 8 * (words))

/* One tick's events. The ways and the histogram follow the sets. */
struct dsw_buffer {
	u64 events;
	u64 total;
	u64 values;
	u64 lost;
	u32 reasons;
	u32 busy; /* an event is being counted */
	u64 folded_events; /* @events when the ticker last read the buffer */
	u64 sums[DSW_SUMS_MAX]; /* kept only to notice an overflow */
	u64 pad[4];
	struct dsw_set sets[];
};

#define dsw_histogram_of(buffer, offset) ((char *)(buffer) + (offset))

static __always_inline u64 dsw_bucket_get(const volatile struct dsw_plan *plan,
					  const void *histogram, u64 bucket)
{
	if (plan->narrow_buckets)
		return ((const u32 *)histogram)[bucket & DSW_BUCKET_MASK];
	return ((const u64 *)histogram)[bucket & DSW_BUCKET_MASK];
}

static __always_inline void dsw_bucket_add(const volatile struct dsw_plan *plan,
					   void *histogram, u64 bucket,
					   u64 count)
{
	if (plan->narrow_buckets)
		((u32 *)histogram)[bucket & DSW_BUCKET_MASK] += count;
	else
		((u64 *)histogram)[bucket & DSW_BUCKET_MASK] += count;
}

/* What a pane adds to the window; the window is their sum. */
struct dsw_sums {
	u64 total;
	u64 values;
	u64 lost;
	u64 error; /* no key lacks more than this */
	u64 kept_error; /* the same, for keys that the pane kept */
	u64 spent; /* credit, for keys that were purged */
	u64 rest; /* at least this much lies outside the heaviest keys */
	u64 crowded; /* too many keys or pairs for tight quantiles to be owed */
	u64 refused; /* a pair was left out for want of room */
	u64 sizes[DSW_SUMS_MAX]; /* the sums, scaled so that they cannot wrap */
	u64 sum_errors[DSW_FIGURES];
};

struct dsw_pane {
	struct dsw_sums sums;
	u32 reasons;
	u32 nr_keys;
	u32 nr_runs;
	u16 nr_pairs;
	u16 busy; /* it may have keys */
};

/*
 * A key that is in some pane, or that the root knows of. It is followed by its
 * label, its sums and, with pairs, the number of its values that are in one.
 */
struct dsw_entry {
	u64 count;
	u32 next; /* in its chain or the free list; entry 0 is never used */
	u32 told : 20; /* its row in plan->told; 0, a row of zeros, if it is off */
	u32 panes : DSW_PANE_BITS;
	u32 relabelled : 1;
	u64 key[];
};

/* What the root has of a key that is on. Few are, so these come from a pool. */
struct dsw_told {
	u64 count; /* or the next free row */
	u64 sums[];
};

/* How many values a key has on one coarse rung. */
struct dsw_pair {
	u64 count;
	u64 reported;
	u32 id; /* entry << DSW_RUNG_BITS | rung; 0 if free */
	u32 next;
};

/* The counts that lie on one coarse rung. */
struct dsw_rank {
	u64 keys;
	u64 weight;
};

/* What the root allows for, beyond its bands, in one figure of a key. */
struct dsw_slack {
	u64 on;
	u64 off;
};

struct dsw_ladder {
	u64 rung;
	u64 value;
};

/* Where a purge has got to. Ages count back from @next_tick. */
struct dsw_purge {
	u64 stage;
	u64 next_tick; /* after the one in which it started */
	u64 age;
	u64 pane;
	u64 left; /* keys of that pane, or blocks of marks */
	u64 nr_spared;
	u64 spent_age; /* of the last pane that was spared or has spent */
	u64 credit; /* of the panes weighed, or else spent, so far */
	u64 covered; /* the same, rounded down to a mark's rung */
};

/* Where a tick has got to, so that it can stop after any step. */
struct dsw_cursor {
	u64 phase;
	u64 index;

	u64 tick;
	u64 epoch;
	u64 skipped;
	u64 age; /* of the next buffer to look at, in ticks */
	u64 buffer;
	u64 pane;
	u64 fold;
	u64 clear;
	u64 changed;
	u64 ring_full;

	u64 ways; /* of set @index - 1, as tag bits, still to be folded */
	u64 kept_ways;
	u64 set_error;
	u64 lost_sums[DSW_SUMS_MAX]; /* of that set */
	u64 keep_from; /* the least count that the pane keeps */
	u64 pending; /* values that are in no run yet */
	u64 left_over; /* from the run just made */

	u64 rung; /* a sweep of ranks has done this one and those above */
	u64 nr_ranked;
	u64 largest; /* no count is above this */
	u64 heavy_weight; /* at most, of the heaviest keys */
	u64 heavy_from; /* a count that is surely among theirs */

	u64 settle;
	u64 error; /* the window's, with the credit that it has spent */
	u64 over_limit; /* the slack is more than the rest allows */
	u64 all_on;
	u64 off_level; /* unless all are on, a key with at most this is off */
	u64 deferred; /* a key is waiting for others to go off */
	u64 off_sums[DSW_FIGURES]; /* the most that a key that may be off has */

	u64 bucket;
	u64 through; /* values in @bucket and above */
	u64 above; /* where the cell of point @index starts */
	u64 rank;
	u64 probe;
	u64 found[2];
	u64 next_told; /* the first reported point that no cell has passed */
	u64 nr_spare;
	u64 nr_wanted;
	u64 resend;

	u32 entry;
	u32 previous;
	u64 key[DSW_KEY_WORDS];
};

struct dsw_site {
	struct dsw_sums window;
	u64 events_seen;
	u32 reason_panes[DSW_REASON_BITS];
	u32 busy_panes; /* those with any weight */
	u32 nr_entries; /* ever handed out since the table was empty */
	u32 live_entries;
	u32 free_entry;
	u32 nr_keys; /* entries that are in some pane */
	u32 nr_told; /* these are as for entries */
	u32 free_told;
	u32 nr_pairs;
	u32 live_pairs;
	u32 free_pair;
	u32 counted_pairs; /* those that are in some pane */
	u64 heavy_from; /* as of the last report */
	u64 slack; /* of counts, while the site is not settled */

	/* What the root has been told. */
	struct dsw_ladder total;
	struct dsw_ladder values;
	u64 events_told;
	u64 events_tick; /* in which those were told */
	u64 excess;
	u64 lost;
	u32 reasons;
	u32 keys_on;
	u32 has_grid;
	u32 grid; /* which of two lists of points; the other is the draft */
	u32 settled;
	struct dsw_slack slacks[DSW_FIGURES];

	struct dsw_cursor at;
	struct dsw_purge purge;
	struct dsw_record record;

	struct dsw_rank ranks[DSW_RUNG_MASK + 1]; /* of the entries */
	struct dsw_rank pane_ranks[DSW_RUNG_MASK + 1]; /* zero between folds */
};

/* Linux 6.1 bounds a product only if the constant is its second operand. */
static __always_inline u64 dsw_scale(u64 index, u64 stride)
{
#ifdef __bpf__
	if (!__builtin_constant_p(stride)) {
		asm("%0 *= %1" : "+r"(index) : "r"(stride));
		return index;
	}
#endif
	return index * stride;
}

static __always_inline void *
dsw_region_at(void *base, const volatile struct dsw_region *region, u64 index)
{
	return (char *)base + region->offset +
	       dsw_scale(index & region->mask, region->stride);
}

#define dsw_at(site, name, index) \
	dsw_region_at(site, &dsw_plan_of(site)->name, index)
#define dsw_budget_of(site) (&dsw_plan_of(site)->budget)

/* Unrolled, so that the verifier removes the turns that are not in use. */
#define dsw_for_each_sum(i, plan)                  \
	dsw_unrolled                               \
	for (u64 i = 0; (i) < DSW_SUMS_MAX; (i)++) \
		if ((i) < (plan)->budget.nr_sums)

#define DSW_TAG_ONES 0x0101010101010101ULL
#define DSW_TAG_BITS 0x8080808080808080ULL

/* The first way whose tag bit is set in @bits. */
static __always_inline u64 dsw_first_way(u64 bits)
{
	return ((bits & -bits) >> 7) * (0x0001020304050607ULL << 5) >> 61;
}

#endif /* DSW_SITE_H */
