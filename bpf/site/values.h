/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The window's values: a histogram that is the sum of the panes' runs.
 *
 * A whole histogram for each pane would take megabytes. So, from the largest
 * value down, light buckets are merged into the next one until the run has
 * more than value_cut of the pane's values. No rank moves further than that.
 * A run's count is rounded down to fit its word, and the rest joins the next.
 */
#ifndef DSW_SITE_VALUES_H
#define DSW_SITE_VALUES_H

#include "site/site.h"

/* The sum of the block of buckets that ends just below @end. */
static __always_inline u64 dsw_block_sum(const volatile struct dsw_plan *plan,
					 const void *histogram, u64 end)
{
	u64 first = (end - DSW_BUCKET_BLOCK) & DSW_BUCKET_MASK &
		    -DSW_BUCKET_BLOCK;
	const u32 *narrow = (const u32 *)histogram + first;
	const u64 *wide = (const u64 *)histogram + first;
	u64 sum = 0;

	if (plan->narrow_buckets) {
		dsw_unrolled
		for (u64 i = 0; i < DSW_BUCKET_BLOCK; i++)
			sum += narrow[i];
	} else {
		dsw_unrolled
		for (u64 i = 0; i < DSW_BUCKET_BLOCK; i++)
			sum += wide[i];
	}
	return sum;
}

/* A run is the rung of its count << DSW_RUN_COUNT_SHIFT | its bucket. */
#define DSW_RUN_COUNT_BITS 13

static __always_inline u32 *dsw_next_run(struct dsw_site *site,
					 const struct dsw_pane *pane)
{
	return dsw_at(site, value_runs,
		      site->at.pane * dsw_plan_of(site)->runs_per_pane +
			      pane->nr_runs);
}

static __always_inline u64 dsw_run_count(u64 run)
{
	return dsw_rung_value(run >> DSW_RUN_COUNT_SHIFT, DSW_RUN_COUNT_BITS);
}

static __always_inline bool dsw_values_retract_step(struct dsw_site *site,
						    struct dsw_pane *pane)
{
	u64 run;

	if (!pane->nr_runs)
		return true;
	pane->nr_runs--;
	run = *dsw_next_run(site, pane);
	dsw_bucket_add(dsw_plan_of(site), dsw_at(site, histogram, 0), run,
		       -dsw_run_count(run));
	return false;
}

/* Returns true if what rounding has left over may need a run of its own. */
static __always_inline bool dsw_values_merge(struct dsw_site *site,
					     struct dsw_pane *pane, u64 bucket,
					     u64 nr_values)
{
	u64 pending = site->at.pending, above = pane->sums.values;
	u64 scale = dsw_rank_scale(nr_values, above, dsw_budget_of(site)->tail);
	u64 run = pending, count;

	if (above + pending < nr_values &&
	    pending <= dsw_share(scale, dsw_budget_of(site)->value_cut))
		return false;
	/* Only a buffer that still had a writer can get here. */
	if (pane->nr_runs >= dsw_plan_of(site)->runs_per_pane) {
		pane->reasons |= DSW_REASON_SKIPPED;
		return false;
	}
	if (pending >> DSW_RUN_COUNT_BITS)
		run = dsw_rung(pending, DSW_RUN_COUNT_BITS);
	run = run << DSW_RUN_COUNT_SHIFT | bucket;
	count = dsw_run_count(run);
	*dsw_next_run(site, pane) = run;
	dsw_bucket_add(dsw_plan_of(site), dsw_at(site, histogram, 0), bucket,
		       count);
	pane->nr_runs++;
	pane->sums.values += count;
	site->at.pending = pending - count;
	return pending != count;
}

/* A bucket that needs another run is visited again. */
static __always_inline bool dsw_values_fold_step(struct dsw_site *site,
						 struct dsw_pane *pane,
						 struct dsw_buffer *buffer)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	void *histogram = dsw_histogram_of(buffer, plan->histogram_offset);
	struct dsw_cursor *at = &site->at;
	u64 end = plan->nr_buckets - at->index;
	u64 bucket = (end - 1) & DSW_BUCKET_MASK;

	if (!plan->has_values || !buffer->values || !end)
		return true;
	if (!at->left_over) {
		u64 count = dsw_bucket_get(plan, histogram, bucket);

		if (!(end % DSW_BUCKET_BLOCK) &&
		    !dsw_block_sum(plan, histogram, end)) {
			at->index += DSW_BUCKET_BLOCK;
			return false;
		}
		if (!count) {
			at->index++;
			return false;
		}
		if (at->clear)
			dsw_bucket_add(plan, histogram, bucket, -count);
		at->pending += count;
	}
	at->left_over = at->fold &&
			dsw_values_merge(site, pane, bucket, buffer->values);
	at->index += !at->left_over;
	return false;
}

/*
 * Moves at.bucket down to the bucket of the at.rank-th largest value in the
 * window. Ranks are asked for in rising order, so a grid takes one sweep.
 */
static __always_inline bool dsw_values_seek_step(struct dsw_site *site)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	const void *histogram = dsw_at(site, histogram, 0);
	struct dsw_cursor *at = &site->at;

	if (at->through >= at->rank || !at->bucket)
		return true;
	if (!(at->bucket % DSW_BUCKET_BLOCK)) {
		u64 through = at->through +
			      dsw_block_sum(plan, histogram, at->bucket);

		if (through < at->rank) {
			at->through = through;
			at->bucket -= DSW_BUCKET_BLOCK;
			return false;
		}
	}
	at->through += dsw_bucket_get(plan, histogram, --at->bucket);
	return false;
}

#endif /* DSW_SITE_VALUES_H */
