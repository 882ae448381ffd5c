/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The window's keys: a chained hash table of sums over the panes.
 *
 * A pane keeps only keys that may have more than key_cut of its weight. There
 * are fewer than 1 / key_cut of those, which bounds the table, and under a flood
 * of distinct keys there are none, which keeps the tick short.
 *
 * Functions named _step do one bounded piece of work and say whether it was the
 * last.
 */
#ifndef DSW_SITE_KEYS_H
#define DSW_SITE_KEYS_H

#include "site/count.h"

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

	/* The plan has room for every pane's keys and every reported one. */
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

/* Frees @entry unless a pane or the root still has it. */
static __always_inline void dsw_entry_put(struct dsw_site *site,
					  struct dsw_entry *entry)
{
	struct dsw_entry *previous;
	u32 *chain;

	if (entry->count || entry->reported)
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

static __always_inline bool dsw_keys_retract_step(struct dsw_site *site,
						  struct dsw_pane *pane)
{
	struct dsw_entry *entry;
	u64 slot;

	if (!pane->nr_keys)
		return true;
	pane->nr_keys--;
	slot = dsw_key_slot(site, pane);
	entry = dsw_at(site, entries, *(u32 *)dsw_at(site, key_entries, slot));
	entry->count -= *(u64 *)dsw_at(site, key_counts, slot);
	entry->panes--;
	dsw_entry_put(site, entry);
	return false;
}

static __always_inline void dsw_keys_keep(struct dsw_site *site,
					  struct dsw_pane *pane,
					  const struct dsw_way *way)
{
	u64 slot = dsw_key_slot(site, pane);
	struct dsw_entry *entry;

	/* Only a buffer that still had a writer can get here. */
	if (pane->nr_keys >= dsw_plan_of(site)->keys_per_pane || !way->count) {
		pane->reasons |= DSW_REASON_SKIPPED;
		return;
	}
	entry = dsw_entry_get(site, way->key);
	entry->count += way->count;
	entry->panes++;
	*(u32 *)dsw_at(site, key_entries, slot) = site->at.entry;
	*(u64 *)dsw_at(site, key_counts, slot) = way->count;
	pane->nr_keys++;
}

/* Picks a set's keys to keep, and charges the rest to the pane's error. */
static __always_inline void dsw_keys_sift(struct dsw_site *site,
					  struct dsw_pane *pane,
					  const struct dsw_table *table)
{
	u64 used = table->set->tags & DSW_TAG_BITS, error = table->set->error;

	if (error > pane->sums.kept_error)
		pane->sums.kept_error = error;
	if (error > pane->sums.error)
		pane->sums.error = error;
	dsw_rolled
	for (u64 i = 0; i < DSW_WAYS && used; i++, used &= used - 1) {
		u64 most =
			dsw_way_at(table, dsw_first_way(used))->count + error;

		if (most > site->at.cut)
			site->at.kept_ways |= used & -used;
		else if (most > pane->sums.error)
			pane->sums.error = most;
	}
}

static __always_inline bool
dsw_sets_are_empty(const volatile struct dsw_plan *plan,
		   const struct dsw_buffer *buffer, u64 first)
{
	const struct dsw_set *sets = &buffer->sets[first & plan->set_mask];
	u64 any = 0;

	dsw_unrolled
	for (u64 i = 0; i < DSW_SET_BLOCK; i++)
		any |= sets[i].tags | sets[i].error;
	return !any;
}

static __always_inline bool dsw_keys_fold_step(struct dsw_site *site,
					       struct dsw_pane *pane,
					       struct dsw_buffer *buffer)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	u64 kept = site->at.kept_ways;
	struct dsw_table table;

	if (kept) {
		table = dsw_table_at(plan, buffer, site->at.index - 1,
				     plan->all_words);
		site->at.kept_ways = kept & (kept - 1);
		dsw_keys_keep(site, pane,
			      dsw_way_at(&table, dsw_first_way(kept)));
		return false;
	}
	if (!buffer->total || site->at.index > plan->set_mask)
		return true;

	if (!(site->at.index % DSW_SET_BLOCK) &&
	    dsw_sets_are_empty(plan, buffer, site->at.index)) {
		site->at.index += DSW_SET_BLOCK;
		return false;
	}
	table = dsw_table_at(plan, buffer, site->at.index++, plan->all_words);
	if (!(table.set->tags | table.set->error))
		return false;
	/* A pane that would overflow the window is left without weight. */
	if (site->at.fold && pane->sums.total)
		dsw_keys_sift(site, pane, &table);
	if (site->at.clear)
		*table.set = (struct dsw_set){};
	return false;
}

#endif /* DSW_SITE_KEYS_H */
