/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A site's tick, as a state machine whose whole state is in the site's memory.
 * That gives the verifier one small loop body, caps the length of a run
 * whatever eps is, and lets a run stop at a full ring and go on later.
 *
 * Each buffer that may have changed replaces its pane: the old pane is taken
 * out of the window, and the buffer is folded in. Expiry, late events and the
 * whole-stream window are all cases of that.
 */
#ifndef DSW_SITE_TICK_H
#define DSW_SITE_TICK_H

#include "site/grid.h"

#define DSW_STEPS_PER_RUN 1024

enum dsw_phase {
	DSW_PHASE_IDLE,
	DSW_PHASE_PICK,
	DSW_PHASE_RETRACT_PAIRS,
	DSW_PHASE_RETRACT_KEYS,
	DSW_PHASE_RETRACT_VALUES,
	DSW_PHASE_RANK_KEYS,
	DSW_PHASE_CUT_KEYS,
	DSW_PHASE_FOLD_KEYS,
	DSW_PHASE_RANK_PAIRS,
	DSW_PHASE_CUT_PAIRS,
	DSW_PHASE_FOLD_PAIRS,
	DSW_PHASE_FOLD_VALUES,
	DSW_PHASE_PURGE,
	DSW_PHASE_TOTALS,
	DSW_PHASE_RANK_WINDOW,
	DSW_PHASE_SURVEY,
	DSW_PHASE_SLACK,
	DSW_PHASE_SETTLED,
	DSW_PHASE_STATUS,
	DSW_PHASE_KEYS,
	DSW_PHASE_PAIRS,
	DSW_PHASE_GRID_DRAFT,
	DSW_PHASE_GRID_SEND,
};

static __always_inline void dsw_phase_enter(struct dsw_site *site, u64 phase)
{
	site->at.phase = phase;
	site->at.index = 0;
}

/* Adds @pane's sums to the window if @sign is 1, or removes them if -1. */
static __always_inline void
dsw_window_add(struct dsw_site *site, const struct dsw_pane *pane, s64 sign)
{
	const u64 *from = (const u64 *)&pane->sums;
	u64 *to = (u64 *)&site->window;

	dsw_unrolled
	for (u64 i = 0; i < sizeof(struct dsw_sums) / sizeof(u64); i++)
		to[i] += sign * from[i];
	site->busy_panes += sign * pane->busy;
	dsw_unrolled
	for (u32 i = 0; i < DSW_REASON_BITS; i++)
		site->reason_panes[i] += sign * (pane->reasons >> i & 1);
	site->at.changed = 1;
}

/* Decides what the buffer of age at.age, and its pane, need. */
static __always_inline void dsw_pick(struct dsw_site *site)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	u64 buffers = plan->nr_buffers, panes = plan->nr_panes;
	struct dsw_cursor *at = &site->at;
	struct dsw_buffer *buffer;
	struct dsw_pane *pane;
	bool expires;

	/* One buffer is open; the others are this tick's and earlier ones'. */
	if (at->age == buffers - 1) {
		dsw_phase_enter(site, at->changed || dsw_refresh_due(site) ?
					      DSW_PHASE_PURGE :
					      DSW_PHASE_IDLE);
		return;
	}
	at->buffer = (at->epoch + buffers - at->age) % buffers;
	at->pane = plan->whole_stream ? at->buffer :
					(at->tick + panes - at->age) % panes;
	buffer = dsw_at(site, buffers, at->buffer);
	pane = dsw_at(site, panes, at->pane);

	expires = !plan->whole_stream && !at->age &&
		  (pane->busy | pane->sums.values | pane->reasons);
	at->fold = !at->skipped && buffer->events != buffer->folded_events;
	at->clear = !at->skipped && !plan->whole_stream &&
		    at->age == buffers - 2 && buffer->events;
	at->age++;

	if (expires || at->fold) {
		dsw_window_add(site, pane, -1);
		pane->sums = (struct dsw_sums){};
		pane->reasons = pane->busy = 0;
		dsw_phase_enter(site, DSW_PHASE_RETRACT_PAIRS);
	} else if (at->clear) {
		dsw_phase_enter(site, DSW_PHASE_FOLD_KEYS);
	}
}

static __always_inline void dsw_fold_begin(struct dsw_site *site,
					   struct dsw_pane *pane,
					   const struct dsw_buffer *buffer)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	struct dsw_cursor *at = &site->at;

	if (!at->fold) {
		dsw_phase_enter(site, at->clear ? DSW_PHASE_FOLD_KEYS :
						  DSW_PHASE_PICK);
		return;
	}
	pane->reasons = buffer->reasons;
	pane->sums.lost = buffer->lost;
	if (site->window.total + buffer->total < buffer->total ||
	    buffer->total > U64_MAX >> plan->count_shift) {
		pane->reasons |= DSW_REASON_OVERFLOW;
	} else {
		pane->sums.total = buffer->total;
		pane->busy = buffer->total || plan->budget.nr_sums;
	}
	if (plan->narrow_buckets &&
	    site->window.values + buffer->values > U32_MAX)
		pane->reasons |= DSW_REASON_OVERFLOW;
	dsw_for_each_sum(i, plan) {
		pane->sums.sizes[i] = (buffer->sums[i] >> DSW_PANE_BITS) + 1;
		if ((site->window.sizes[i] + pane->sums.sizes[i]) >>
		    (64 - DSW_PANE_BITS))
			pane->reasons |= DSW_REASON_OVERFLOW;
	}
	at->keep_from = dsw_share(buffer->total, plan->budget.key_cut) + 1;
	at->pending = 0;
	dsw_phase_enter(site, plan->budget.fine && pane->busy ?
				      DSW_PHASE_RANK_KEYS :
				      DSW_PHASE_FOLD_KEYS);
}

static __always_inline void dsw_fold_end(struct dsw_site *site,
					 const struct dsw_pane *pane,
					 struct dsw_buffer *buffer)
{
	if (site->at.fold) {
		dsw_window_add(site, pane, 1);
		site->events_seen += buffer->events - buffer->folded_events;
		buffer->folded_events = buffer->events;
	}
	if (site->at.clear)
		__builtin_memset(buffer, 0, sizeof(*buffer));
	dsw_phase_enter(site, DSW_PHASE_PICK);
}

static __always_inline void dsw_phase_next(struct dsw_site *site)
{
	dsw_phase_enter(site, site->at.phase + 1);
}

/* The phases that find which keys, or pairs, a pane keeps under the fine rule. */
static __always_inline void dsw_cut_step(struct dsw_site *site,
					 struct dsw_pane *pane,
					 struct dsw_buffer *buffer)
{
	const volatile struct dsw_budget *budget = dsw_budget_of(site);
	struct dsw_cursor *at = &site->at;

	if (at->phase == DSW_PHASE_RANK_KEYS) {
		if (!dsw_keys_rank_step(site, buffer))
			return;
		dsw_sweep_begin(at, buffer->total);
	} else if (at->phase == DSW_PHASE_CUT_KEYS) {
		if (!dsw_sweep_step(site, site->pane_ranks, budget->pane_keys,
				    true))
			return;
		pane->sums.rest = dsw_sub_sat(buffer->total, at->heavy_weight);
		pane->sums.crowded = at->nr_ranked > budget->heavy_keys;
	}
	dsw_phase_next(site);
}

static __always_inline void dsw_pairs_fold_step(struct dsw_site *site,
						struct dsw_pane *pane,
						struct dsw_buffer *buffer)
{
	struct dsw_cursor *at = &site->at;

	if (at->phase == DSW_PHASE_CUT_PAIRS) {
		if (!dsw_sweep_step(site, site->pane_ranks, DSW_PANE_PAIRS,
				    true))
			return;
		if (at->keep_from)
			pane->sums.crowded = 1;
	} else {
		if (!dsw_pairs_step(site, pane, buffer,
				    at->phase == DSW_PHASE_RANK_PAIRS))
			return;
		dsw_sweep_begin(at, site->window.total + pane->sums.total);
	}
	dsw_phase_next(site);
}

static __always_inline void dsw_pane_step(struct dsw_site *site)
{
	struct dsw_buffer *buffer = dsw_at(site, buffers, site->at.buffer);
	struct dsw_pane *pane = dsw_at(site, panes, site->at.pane);
	const volatile struct dsw_plan *plan = dsw_plan_of(site);

	switch (site->at.phase) {
	case DSW_PHASE_RETRACT_PAIRS:
		if (!plan->budget.has_pairs ||
		    dsw_pairs_retract_step(site, pane))
			dsw_phase_next(site);
		break;
	case DSW_PHASE_RETRACT_KEYS:
		if (dsw_keys_retract_step(site, pane))
			dsw_phase_next(site);
		break;
	case DSW_PHASE_RETRACT_VALUES:
		if (!plan->has_values || dsw_values_retract_step(site, pane))
			dsw_fold_begin(site, pane, buffer);
		break;
	case DSW_PHASE_RANK_KEYS:
	case DSW_PHASE_CUT_KEYS:
		if (plan->budget.fine)
			dsw_cut_step(site, pane, buffer);
		break;
	case DSW_PHASE_FOLD_KEYS:
		if (dsw_keys_fold_step(site, pane, buffer))
			dsw_phase_enter(site, plan->budget.has_pairs ?
						      DSW_PHASE_RANK_PAIRS :
						      DSW_PHASE_FOLD_VALUES);
		break;
	case DSW_PHASE_FOLD_VALUES:
		if (dsw_values_fold_step(site, pane, buffer))
			dsw_fold_end(site, pane, buffer);
		break;
	default:
		if (plan->budget.has_pairs)
			dsw_pairs_fold_step(site, pane, buffer);
	}
}

/* Returns true at the end of a phase that only the fine rule has. */
static __always_inline bool dsw_fine_step(struct dsw_site *site)
{
	switch (site->at.phase) {
	case DSW_PHASE_RANK_WINDOW:
		if (!dsw_sweep_step(site, site->ranks, 0, false))
			return false;
		dsw_slack_choose(site);
		return true;
	case DSW_PHASE_SURVEY:
		return dsw_survey_step(site);
	case DSW_PHASE_SLACK:
		return dsw_slack_step(site);
	case DSW_PHASE_SETTLED:
		return dsw_settled_step(site);
	default:
		return !dsw_budget_of(site)->has_pairs ||
		       dsw_pairs_report_step(site);
	}
}

static __always_inline void dsw_report_step(struct dsw_site *site)
{
	bool done;

	switch (site->at.phase) {
	case DSW_PHASE_TOTALS:
		done = dsw_totals_step(site);
		dsw_rows_begin(site);
		dsw_sweep_begin(&site->at, site->window.total);
		break;
	case DSW_PHASE_STATUS:
		done = dsw_status_step(site);
		break;
	case DSW_PHASE_KEYS:
		done = dsw_keys_report_step(site);
		if (done)
			dsw_grid_begin(site);
		break;
	case DSW_PHASE_GRID_DRAFT:
		done = dsw_grid_draft_step(site);
		break;
	case DSW_PHASE_GRID_SEND:
		if (dsw_grid_send_step(site))
			dsw_phase_enter(site, DSW_PHASE_IDLE);
		return;
	default:
		done = !dsw_budget_of(site)->fine || dsw_fine_step(site);
	}
	if (done)
		dsw_phase_next(site);
}

static inline long dsw_tick_step(u64 unused __maybe_unused, void *context)
{
	struct dsw_site *site = *(struct dsw_site **)context;

	if (site->at.phase >= DSW_PHASE_TOTALS)
		dsw_report_step(site);
	else if (site->at.phase == DSW_PHASE_PICK)
		dsw_pick(site);
	else if (site->at.phase != DSW_PHASE_PURGE)
		dsw_pane_step(site);
	else if (!dsw_plan_of(site)->purges || dsw_purge_step(site))
		dsw_phase_next(site);
	return site->at.phase == DSW_PHASE_IDLE || site->at.ring_full;
}

/* Returns an enum dsw_tick_result. */
static __always_inline int dsw_site_tick(struct dsw_site *site,
					 const struct dsw_tick_args *args)
{
	struct dsw_cursor *at = &site->at;

	if (at->phase == DSW_PHASE_IDLE) {
		site->record.site = args->site;
		at->tick = args->tick;
		at->epoch = args->epoch;
		at->skipped = args->op == DSW_TICK_SKIP;
		at->age = at->changed = 0;
		at->settle = args->op == DSW_TICK_SETTLE;
		if (at->settle && (site->settled ||
				   !(site->busy_panes | site->window.values)))
			return DSW_TICK_DONE;
		dsw_phase_enter(site,
				at->settle ? DSW_PHASE_TOTALS : DSW_PHASE_PICK);
	}
	at->ring_full = 0;
	dsw_loop(DSW_STEPS_PER_RUN, dsw_tick_step, &site);
	return at->phase == DSW_PHASE_IDLE ? DSW_TICK_DONE : DSW_TICK_MORE;
}

#endif /* DSW_SITE_TICK_H */
