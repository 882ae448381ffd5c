/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lets a site's table be far smaller than all its panes' keys together.
 *
 * A pane's error is as a rule below what the guarantees allow, and the
 * difference is its credit. A key is purged from the panes if its counts, from
 * any pane to the newest, stay within those panes' credit. Wherever the window
 * comes to start, the key then lacks at most its panes' errors and credit.
 * Documentation/protocol.rst proves that few keys can fail that test.
 *
 * A purge starts when the table is half full. It is spread over several ticks,
 * unless the next pane might find no room, and leaves their panes alone.
 */
#ifndef DSW_SITE_PURGE_H
#define DSW_SITE_PURGE_H

#include "site/keys.h"

/*
 * A key's mark is what it has beyond the errors of the panes seen so far,
 * rounded up to a rung of a ladder that is just coarse enough for 32 bits.
 */
#define DSW_MARK_BITS 27
#define DSW_MARK_NEEDED U32_MAX

/* Steps a tick, for each key that a pane can keep; a drop counts as three. */
#define DSW_PURGE_PACE 5
#define DSW_DROP_STEPS 3

enum dsw_purge_stage {
	DSW_PURGE_IDLE,
	DSW_PURGE_WIPE,
	DSW_PURGE_SPARE,
	DSW_PURGE_WEIGH,
	DSW_PURGE_DROP,
};

/* floor(@x * @times / @over), for a small fraction of at most 1. */
static __always_inline u64 dsw_part(u64 x, u64 times, u64 over)
{
	return x / over * times + x % over * times / over;
}

/*
 * The error that @credit allows. Credit is counted as the weight of the rest
 * that earns it, so that a window's cannot overflow.
 */
static __always_inline u64 dsw_credit_worth(struct dsw_site *site, u64 credit)
{
	return dsw_part(credit, 3, 8ULL * dsw_budget_of(site)->heavy_keys);
}

/* A pane's error may reach 0.375 of its rest, and 0.32 of its total, over K. */
static __always_inline u64 dsw_credit_of(struct dsw_site *site,
					 const struct dsw_pane *pane)
{
	u64 rest =
		min_t(u64, pane->sums.rest, dsw_part(pane->sums.total, 64, 75));
	u64 price = 8ULL * dsw_budget_of(site)->heavy_keys;
	u64 error = pane->sums.error;

	if (error > dsw_credit_worth(site, rest))
		return 0;
	return rest - error / 3 * price - (error % 3 * price + 2) / 3;
}

/* No key lacks more than this. */
static __always_inline u64 dsw_window_error(struct dsw_site *site)
{
	if (!dsw_plan_of(site)->purges)
		return site->window.error;
	return site->window.error + dsw_credit_worth(site, site->window.spent);
}

static __always_inline bool dsw_purge_reaches(struct dsw_site *site, u64 age)
{
	return site->at.tick - site->purge.next_tick + age <
	       dsw_plan_of(site)->nr_panes;
}

static __always_inline u64 dsw_purge_pane(struct dsw_site *site, u64 age)
{
	u64 panes = dsw_plan_of(site)->nr_panes;

	return (site->purge.next_tick + panes - age) % panes;
}

static __always_inline void dsw_purge_gain(struct dsw_site *site, u64 credit)
{
	struct dsw_purge *purge = &site->purge;

	purge->credit += credit;
	purge->covered =
		dsw_rung(dsw_credit_worth(site, purge->credit), DSW_MARK_BITS);
}

static __always_inline void dsw_mark_raise(const struct dsw_purge *purge,
					   u32 *mark, u64 excess)
{
	u64 rung;

	if (*mark == DSW_MARK_NEEDED || !excess)
		return;
	excess = dsw_add_sat(excess, dsw_rung_value(*mark, DSW_MARK_BITS));
	rung = dsw_rung(excess - 1, DSW_MARK_BITS) + 1;
	*mark = rung > purge->covered ? DSW_MARK_NEEDED : rung;
}

static __always_inline void dsw_purge_wipe(struct dsw_site *site)
{
	struct dsw_purge *purge = &site->purge;

	if (!purge->left) {
		purge->stage = DSW_PURGE_SPARE;
		return;
	}
	purge->left--;
	dsw_unrolled
	for (u64 i = 0; i < DSW_MARK_BLOCK; i++)
		*(u32 *)dsw_at(site, marks, purge->left * DSW_MARK_BLOCK + i) =
			0;
}

/*
 * The newest panes may yet be a whole window of so few keys that it is owed
 * exactly. So those are spared, and have no credit.
 */
static __always_inline void dsw_purge_next_pane(struct dsw_site *site)
{
	struct dsw_purge *purge = &site->purge;
	struct dsw_pane *pane;

	if (purge->stage == DSW_PURGE_SPARE &&
	    purge->nr_spared > dsw_plan_of(site)->keys_per_pane) {
		purge->stage = DSW_PURGE_WEIGH;
		purge->spent_age = purge->age;
	}
	if (!dsw_purge_reaches(site, ++purge->age)) {
		purge->stage = purge->stage == DSW_PURGE_WEIGH ?
				       DSW_PURGE_DROP :
				       DSW_PURGE_IDLE;
		purge->age = purge->spent_age;
		purge->left = purge->credit = purge->covered = 0;
		return;
	}
	purge->pane = dsw_purge_pane(site, purge->age);
	pane = dsw_at(site, panes, purge->pane);
	purge->left = pane->nr_keys;
	if (purge->stage == DSW_PURGE_WEIGH)
		dsw_purge_gain(site, dsw_credit_of(site, pane));
}

/* Adds the next pane's credit to the window's error, until the pane expires. */
static __always_inline void dsw_purge_spend(struct dsw_site *site)
{
	u64 index = dsw_purge_pane(site, ++site->purge.spent_age);
	struct dsw_pane *pane = dsw_at(site, panes, index);
	u64 credit = dsw_credit_of(site, pane);

	site->window.spent += credit - pane->sums.spent;
	pane->sums.spent = credit;
	dsw_purge_gain(site, credit);
}

static __always_inline void dsw_purge_drop(struct dsw_site *site, u64 slot,
					   u64 last)
{
	dsw_slot_retract(site, slot);
	dsw_slot_set(site, slot, dsw_slot_count(site, last),
		     dsw_slot_tag(site, last));
	site->at.index += DSW_DROP_STEPS - 1;
}

/* The most that the key may have had in its pane. */
static __always_inline u64 dsw_slot_most(struct dsw_site *site, u64 slot)
{
	return dsw_slot_count(site, slot) +
	       dsw_coarse_high(dsw_slot_tag(site, slot) & DSW_RUNG_MASK);
}

/* Takes a pane's keys from the last, so that a gap is filled by one seen. */
static __always_inline void dsw_purge_next_key(struct dsw_site *site)
{
	struct dsw_purge *purge = &site->purge;
	struct dsw_pane *pane = dsw_at(site, panes, purge->pane);
	u64 first = purge->pane * dsw_plan_of(site)->keys_per_pane;
	u64 slot = first + purge->left - 1;
	u32 *mark = dsw_at(site, marks, dsw_slot_entry(site, slot));

	if (purge->stage == DSW_PURGE_SPARE) {
		purge->nr_spared += !*mark;
		*mark = DSW_MARK_NEEDED;
	} else if (purge->stage == DSW_PURGE_WEIGH) {
		dsw_mark_raise(purge, mark,
			       dsw_sub_sat(dsw_slot_most(site, slot),
					   pane->sums.error));
	} else if (*mark != DSW_MARK_NEEDED) {
		/* No more credit is spent than the heaviest such key needs. */
		if (*mark > purge->covered &&
		    dsw_purge_reaches(site, purge->spent_age + 1)) {
			dsw_purge_spend(site);
			return;
		}
		dsw_purge_drop(site, slot, first + --pane->nr_keys);
	}
	purge->left--;
}

static __always_inline bool dsw_purge_step(struct dsw_site *site)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	struct dsw_purge *purge = &site->purge;

	if (site->at.index++ >= DSW_PURGE_PACE * plan->keys_per_pane &&
	    site->nr_keys + plan->keys_per_pane < plan->nr_entries)
		return true;

	if (purge->stage == DSW_PURGE_IDLE) {
		if (site->nr_keys < plan->nr_entries / 2 ||
		    purge->next_tick == site->at.tick + 1)
			return true;
		*purge = (struct dsw_purge){
			.stage = DSW_PURGE_WIPE,
			.next_tick = site->at.tick + 1,
			.left = site->nr_entries / DSW_MARK_BLOCK + 1,
		};
	} else if (purge->stage == DSW_PURGE_WIPE) {
		dsw_purge_wipe(site);
	} else if (purge->left && dsw_purge_reaches(site, purge->age)) {
		dsw_purge_next_key(site);
	} else {
		dsw_purge_next_pane(site);
	}
	return false;
}

#endif /* DSW_SITE_PURGE_H */
