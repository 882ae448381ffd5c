/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The window's keys: a chained hash table of sums over the panes.
 *
 * A pane keeps at most pane_keys keys, which with purge.h bounds the table:
 * under the fine rule its heaviest, and otherwise those that may have more than
 * key_cut of its weight. Under a flood of distinct keys it keeps none, which
 * keeps the tick short.
 *
 * Functions named _step do one bounded piece of work and say whether it was the
 * last.
 */
#ifndef DSW_SITE_KEYS_H
#define DSW_SITE_KEYS_H

#include "site/count.h"
#include "site/ranks.h"

static __always_inline u32 *dsw_chain_of(struct dsw_site *site)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	u64 hash = dsw_key_hash(&plan->seed, site->at.key, plan->key_words);

	return dsw_at(site, heads, hash >> 32);
}

static inline long dsw_chain_step(u64 unused __maybe_unused, void *context)
{
	struct dsw_site *site = *(struct dsw_site **)context;
	struct dsw_entry *entry = dsw_at(site, entries, site->at.entry);

	if (!site->at.entry || dsw_key_equal(entry->key, site->at.key,
					     dsw_plan_of(site)->key_words))
		return 1;
	site->at.previous = site->at.entry;
	site->at.entry = entry->next;
	return 0;
}

/* Looks @key up. Sets at.entry, or 0, and at.previous; returns its chain. */
static __always_inline u32 *dsw_entry_find(struct dsw_site *site,
					   const u64 *key)
{
	u32 *chain;

	dsw_key_copy(site->at.key, key, 0, dsw_plan_of(site)->key_words);
	chain = dsw_chain_of(site);
	site->at.previous = 0;
	site->at.entry = *chain;
	dsw_loop(site->live_entries, dsw_chain_step, &site);
	return chain;
}

/* Sets at.entry to the entry for @key, which is made if need be. */
static __always_inline struct dsw_entry *dsw_entry_get(struct dsw_site *site,
						       const u64 *key)
{
	u64 words = dsw_plan_of(site)->all_words;
	u32 *chain = dsw_entry_find(site, key);
	struct dsw_entry *entry;

	if (site->at.entry) {
		entry = dsw_at(site, entries, site->at.entry);
		if (words > dsw_plan_of(site)->key_words &&
		    !dsw_key_equal(entry->key, key, words)) {
			dsw_key_copy(entry->key, key, 0, words);
			entry->relabelled = 1;
		}
		return entry;
	}

	/* The plan has room for the panes' keys and every reported one. */
	site->at.entry = site->free_entry ?: ++site->nr_entries;
	entry = dsw_at(site, entries, site->at.entry);
	if (site->free_entry)
		site->free_entry = entry->next;
	site->live_entries++;
	dsw_key_copy(entry->key, key, 0, words);
	entry->next = *chain;
	*chain = site->at.entry;
	return entry;
}

static __always_inline bool dsw_entry_is_live(const struct dsw_entry *entry)
{
	return entry->count | entry->panes | entry->told;
}

/* Frees @entry unless a pane or the root still has it. */
static __always_inline void dsw_entry_put(struct dsw_site *site,
					  struct dsw_entry *entry)
{
	struct dsw_entry *previous;
	u32 *chain;

	if (dsw_entry_is_live(entry))
		return;

	chain = dsw_entry_find(site, entry->key);
	previous = dsw_at(site, entries, site->at.previous);
	if (site->at.previous)
		previous->next = entry->next;
	else
		*chain = entry->next;
	entry->next = site->free_entry;
	site->free_entry = site->at.entry;

	/* Spares later ticks a scan of entries that are all free. */
	if (!--site->live_entries)
		site->nr_entries = site->free_entry = 0;
}

static __always_inline u64 dsw_key_slot(struct dsw_site *site,
					const struct dsw_pane *pane)
{
	return site->at.pane * dsw_plan_of(site)->keys_per_pane + pane->nr_keys;
}

/*
 * A pane's slot has a key's count and a tag: its entry, and under a plan that
 * purges the coarse rung of its set's error. The two share a word if they fit.
 */
static __always_inline u64 dsw_slot_tag(struct dsw_site *site, u64 slot)
{
	if (dsw_plan_of(site)->count_shift)
		return *(u64 *)dsw_at(site, key_counts, slot);
	return *(u32 *)dsw_at(site, key_tags, slot);
}

static __always_inline u64 dsw_slot_count(struct dsw_site *site, u64 slot)
{
	return *(u64 *)dsw_at(site, key_counts, slot) >>
	       dsw_plan_of(site)->count_shift;
}

static __always_inline u64 dsw_slot_entry(struct dsw_site *site, u64 slot)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);

	return dsw_slot_tag(site, slot) >> (plan->purges ? DSW_RUNG_BITS : 0) &
	       plan->entries.mask;
}

static __always_inline void dsw_slot_set(struct dsw_site *site, u64 slot,
					 u64 count, u64 tag)
{
	u64 shift = dsw_plan_of(site)->count_shift;
	u64 *word = dsw_at(site, key_counts, slot);

	*word = count << shift | (tag & ((1ULL << shift) - 1));
	if (!shift)
		*(u32 *)dsw_at(site, key_tags, slot) = tag;
}

/* Adds a pane's count and sums to @entry if @sign is 1, or removes them. */
static __always_inline void dsw_entry_add(struct dsw_site *site,
					  struct dsw_entry *entry,
					  const u64 *figures, s64 sign)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);

	if (plan->budget.fine && entry->panes) {
		dsw_ranks_add(site->ranks, entry->count, -1);
		site->nr_keys--;
	}
	entry->count += sign * (figures[0] >> plan->count_shift);
	entry->panes += sign;
	dsw_for_each_sum(i, plan)
		dsw_sums_of(plan, entry)[i] += sign * figures[1 + i];
	if (plan->budget.fine && entry->panes) {
		dsw_ranks_add(site->ranks, entry->count, 1);
		site->nr_keys++;
	}
}

static __always_inline void dsw_slot_retract(struct dsw_site *site, u64 slot)
{
	struct dsw_entry *entry =
		dsw_at(site, entries, dsw_slot_entry(site, slot));

	dsw_entry_add(site, entry, dsw_at(site, key_counts, slot), -1);
	dsw_entry_put(site, entry);
}

static __always_inline bool dsw_keys_retract_step(struct dsw_site *site,
						  struct dsw_pane *pane)
{
	if (!pane->nr_keys)
		return true;
	pane->nr_keys--;
	dsw_slot_retract(site, dsw_key_slot(site, pane));
	return false;
}

static __always_inline void dsw_raise(u64 *most, u64 x)
{
	if (x > *most)
		*most = x;
}

static __always_inline void
dsw_keys_keep(struct dsw_site *site, struct dsw_pane *pane, struct dsw_way *way)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	u64 slot = dsw_key_slot(site, pane), tag, *figures;
	struct dsw_entry *entry;

	/* Only a buffer that still had a writer can get here. */
	if (pane->nr_keys >= plan->keys_per_pane ||
	    !(way->count | plan->budget.nr_sums)) {
		pane->reasons |= DSW_REASON_SKIPPED;
		return;
	}
	/* A purge leaves room, but for a run of collisions. */
	if (plan->purges && site->live_entries + 1 >= plan->nr_entries) {
		dsw_raise(&pane->sums.error, way->count + site->at.set_error);
		pane->reasons |= DSW_REASON_BUDGET;
		return;
	}
	entry = dsw_entry_get(site, way->key);
	if (plan->budget.has_pairs)
		dsw_link_of(plan, way) |= site->at.entry;
	tag = site->at.entry;
	if (plan->purges)
		tag = tag << DSW_RUNG_BITS | dsw_coarse(site->at.set_error);
	dsw_slot_set(site, slot, way->count, tag);
	figures = dsw_at(site, key_counts, slot);
	dsw_for_each_sum(i, plan)
		figures[1 + i] = dsw_sums_of(plan, way)[i];
	dsw_entry_add(site, entry, figures, 1);
	pane->nr_keys++;
}

/* Moves past @table, the set at at.index, and says whether it is in use. */
static __always_inline bool dsw_set_next(struct dsw_cursor *at,
					 const struct dsw_table *table)
{
	if (!(at->index % DSW_SET_BLOCK) && dsw_sets_are_empty(table->set)) {
		at->index += DSW_SET_BLOCK;
		return false;
	}
	at->index++;
	return table->set->tags | table->set->error;
}

/*
 * Tallies the most that each key can have. A set's error came off nine keys,
 * and those that are gone are tallied too, so that it all adds up to the total.
 */
static __always_inline bool dsw_keys_rank_step(struct dsw_site *site,
					       struct dsw_buffer *buffer)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	struct dsw_table table = dsw_table_at(plan, buffer, site->at.index);
	u64 used = table.set->tags & DSW_TAG_BITS, error = table.set->error;

	if (site->at.index > plan->set_mask)
		return true;
	if (!dsw_set_next(&site->at, &table))
		return false;
	if (error)
		dsw_ranks_add(site->pane_ranks, error,
			      DSW_WAYS + 1 -
				      ((used >> 7) * DSW_TAG_ONES >> 56));
	dsw_rolled
	for (u64 i = 0; i < DSW_WAYS && used; i++, used &= used - 1)
		dsw_ranks_add(site->pane_ranks,
			      dsw_way_at(&table, dsw_first_way(used))->count +
				      error,
			      1);
	return false;
}

/* Picks a set's keys to keep, and charges the rest to the pane's error. */
static __always_inline void dsw_keys_sift(struct dsw_site *site,
					  struct dsw_pane *pane,
					  const struct dsw_table *table)
{
	u64 used = table->set->tags & DSW_TAG_BITS, error = table->set->error;

	site->at.set_error = error;
	dsw_raise(&pane->sums.kept_error, error);
	dsw_raise(&pane->sums.error, error);
	dsw_rolled
	for (u64 i = 0; i < DSW_WAYS && used; i++, used &= used - 1) {
		u64 most =
			dsw_way_at(table, dsw_first_way(used))->count + error;

		if (most >= site->at.keep_from)
			site->at.kept_ways |= used & -used;
		else
			dsw_raise(&pane->sums.error, most);
	}
}

/* Charges the pane with what a set lost, and with a @way that it drops. */
static __always_inline void dsw_sums_charge(struct dsw_site *site,
					    struct dsw_pane *pane, u64 *lost,
					    const struct dsw_way *way)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);

	dsw_for_each_sum(i, plan)
		dsw_raise(&pane->sums.sum_errors[i],
			  lost[i] + (way ? dsw_sums_of(plan, way)[i] : 0));
}

/* Takes the next of the ways that the last set has left to do. */
static __always_inline void dsw_way_fold(struct dsw_site *site,
					 struct dsw_pane *pane,
					 struct dsw_buffer *buffer)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	struct dsw_cursor *at = &site->at;
	struct dsw_table table = dsw_table_at(plan, buffer, at->index - 1);
	struct dsw_way *way = dsw_way_at(&table, dsw_first_way(at->ways));

	if (plan->budget.has_pairs)
		dsw_link_of(plan, way) &= -DSW_LINK_TURN;
	if (at->kept_ways & at->ways & -at->ways)
		dsw_keys_keep(site, pane, way);
	else
		dsw_sums_charge(site, pane, at->lost_sums, way);
	at->ways &= at->ways - 1;
}

static __always_inline bool dsw_keys_fold_step(struct dsw_site *site,
					       struct dsw_pane *pane,
					       struct dsw_buffer *buffer)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	struct dsw_cursor *at = &site->at;
	struct dsw_table table = dsw_table_at(plan, buffer, at->index);
	u64 *lost = dsw_region_at(buffer, &plan->set_sums, at->index);

	if (at->ways) {
		dsw_way_fold(site, pane, buffer);
		return false;
	}
	if (!(buffer->total | plan->budget.nr_sums) ||
	    at->index > plan->set_mask)
		return true;
	if (!dsw_set_next(at, &table))
		return false;

	/* A pane that would overflow the window is left without keys. */
	if (at->fold && pane->busy) {
		at->kept_ways = 0;
		dsw_keys_sift(site, pane, &table);
		/* A key that is dropped needs a step only for its sums. */
		at->ways = plan->budget.nr_sums ?
				   table.set->tags & DSW_TAG_BITS :
				   at->kept_ways;
		dsw_sums_charge(site, pane, lost, NULL);
	}
	dsw_for_each_sum(i, plan) {
		at->lost_sums[i] = lost[i];
		lost[i] &= at->clear - 1;
	}
	if (at->clear)
		*table.set = (struct dsw_set){};
	return false;
}

#endif /* DSW_SITE_KEYS_H */
