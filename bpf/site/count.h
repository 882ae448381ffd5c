/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The work done for each event: one update of one set and one histogram
 * increment. Columns add to the same way, and a key's own quantiles to one
 * more set.
 */
#ifndef DSW_SITE_COUNT_H
#define DSW_SITE_COUNT_H

#include <dsw/prefix.h>

#include "site/columns.h"

#define dsw_barrier() asm volatile("" ::: "memory")

/*
 * Where keys are mostly small numbers, each of those has a home way of its own,
 * which dsw_buffer_add_small() finds without a hash. There are at least 64 sets.
 */
#define DSW_SMALL_KEYS 512
#define dsw_small_home(key) ((key) / (DSW_SMALL_KEYS / DSW_WAYS))

/*
 * The verifier removes code that a setting rules out, but not the tests that
 * always pass, nor the loads. So the usual sizes of key have copies of their own.
 */
static __always_inline u64 dsw_event_hash(const volatile struct dsw_plan *plan,
					  const struct dsw_event *event)
{
	u64 size = plan->plain_words, key = event->key[0];

	if (plan->small_keys && key < DSW_SMALL_KEYS)
		return dsw_small_home(key) << 61 | key << DSW_HASH_SET_SHIFT;
	if (size == 1)
		return dsw_key_hash(&plan->seed, event->key, 1);
	if (size == 3)
		return dsw_key_hash(&plan->seed, event->key, 3);
	return dsw_key_hash(&plan->seed, event->key, plan->key_words);
}

static __always_inline void
dsw_buffer_add_key(const volatile struct dsw_plan *plan,
		   struct dsw_buffer *buffer, const u64 *key, u64 hash,
		   u64 weight)
{
	u64 size = plan->plain_words, set = hash >> DSW_HASH_SET_SHIFT;

	if (size == 1)
		dsw_set_add(dsw_table_sized(plan, buffer, set, 1, 1,
					    DSW_WAY_BYTES(1)),
			    key, hash, weight);
	else if (size == 3)
		dsw_set_add(dsw_table_sized(plan, buffer, set, 3, 3,
					    DSW_WAY_BYTES(3)),
			    key, hash, weight);
	else
		dsw_set_add(dsw_table_at(plan, buffer, set), key, hash, weight);
}

/* Notes weight that belongs to this tick but cannot be counted. */
static __always_inline void dsw_buffer_lose(struct dsw_buffer *buffer,
					    u64 weight, u32 reason)
{
	buffer->events++;
	buffer->lost = dsw_add_sat(buffer->lost, weight);
	buffer->reasons |= reason;
}

static __always_inline void
dsw_buffer_add_value(const volatile struct dsw_plan *plan,
		     struct dsw_buffer *buffer, u64 value, u64 times)
{
	u64 offset = plan->histogram_offset;

	if (!offset)
		return;
	buffer->values += times;
	dsw_bucket_add(plan, dsw_histogram_of(buffer, offset),
		       dsw_bucket(value), times);
}

/* Returns false if the total has no room for @weight. */
static __always_inline bool
dsw_buffer_add_totals(const volatile struct dsw_plan *plan,
		      struct dsw_buffer *buffer, const struct dsw_event *event,
		      u64 weight)
{
	if (plan->weighted && unlikely(buffer->total + weight < weight)) {
		dsw_buffer_lose(buffer, 0, DSW_REASON_OVERFLOW);
		return false;
	}
	buffer->events += event->events;
	dsw_buffer_add_value(plan, buffer, event->value, event->values);
	buffer->total += weight;
	return true;
}

static __always_inline void
dsw_buffer_add_figures(const volatile struct dsw_plan *plan,
		       struct dsw_buffer *buffer, const struct dsw_event *event,
		       u64 hash)
{
	u64 weight = event->weight;

	if (plan->budget.nr_sums)
		dsw_buffer_add_row(plan, buffer, event, hash);
	else if (likely(weight))
		dsw_buffer_add_key(plan, buffer, event->key, hash, weight);
}

static __always_inline void dsw_buffer_add(const volatile struct dsw_plan *plan,
					   struct dsw_buffer *buffer,
					   const struct dsw_event *event,
					   u64 hash)
{
	if (dsw_buffer_add_totals(plan, buffer, event, event->weight))
		dsw_buffer_add_figures(plan, buffer, event, hash);
}

/*
 * A host and its prefixes are keys of the one sketch, so the rest of the site
 * sees a fourfold total. Leaves @event with the key of its widest prefix.
 */
static __always_inline void
dsw_buffer_add_prefixes(const volatile struct dsw_plan *plan,
			struct dsw_buffer *buffer, struct dsw_event *event)
{
	u64 word = plan->budget.prefix_word;

	if (plan->weighted && unlikely(event->weight > U64_MAX / DSW_LEVELS)) {
		dsw_buffer_lose(buffer, 0, DSW_REASON_OVERFLOW);
		return;
	}
	if (word > DSW_KEY_WORDS - 2 ||
	    !dsw_buffer_add_totals(plan, buffer, event,
				   DSW_LEVELS * event->weight))
		return;
	dsw_rolled
	for (u32 level = 0; level < DSW_LEVELS; level++) {
		if (level)
			dsw_prefix_widen(event->key, word, level);
		dsw_buffer_add_figures(plan, buffer, event,
				       dsw_event_hash(plan, event));
	}
}

static __always_inline void dsw_buffer_enter(struct dsw_buffer *buffer)
{
	WRITE_ONCE(buffer->busy, 1);
	dsw_barrier();
}

/* If two programs got past the test of the mark, the later finds it gone. */
static __always_inline void dsw_buffer_leave(struct dsw_buffer *buffer)
{
	dsw_barrier();
	if (unlikely(!READ_ONCE(buffer->busy)))
		buffer->reasons |= DSW_REASON_SKIPPED;
	WRITE_ONCE(buffer->busy, 0);
}

/*
 * On kernels whose tracepoints use SRCU, one of our programs can preempt another.
 * The inner event is then owned up to instead of tearing the outer one's update.
 */
static __always_inline void
dsw_buffer_add_guarded(const volatile struct dsw_plan *plan,
		       struct dsw_buffer *buffer, const struct dsw_event *event,
		       u64 hash)
{
	if (unlikely(READ_ONCE(buffer->busy))) {
		dsw_buffer_lose(buffer, event->weight, DSW_REASON_SKIPPED);
		return;
	}
	dsw_buffer_enter(buffer);
	dsw_buffer_add(plan, buffer, event, hash);
	dsw_buffer_leave(buffer);
}

/*
 * The same in far fewer steps, for one event of weight 1 under a plan with small
 * keys that keeps only DSW_SMALL_KEEPS. Counts nothing, and returns false,
 * unless the key is in its home way already.
 */
static __always_inline bool
dsw_buffer_add_small(const volatile struct dsw_plan *plan,
		     struct dsw_buffer *buffer, const struct dsw_event *event)
{
	u64 key = event->key[0], small = key % DSW_SMALL_KEYS;
	struct dsw_table table =
		dsw_table_sized(plan, buffer, small, 1, 1, plan->way_bytes);
	struct dsw_way *way = dsw_way_at(&table, dsw_small_home(small));

	if (unlikely(READ_ONCE(buffer->busy)))
		return false;
	dsw_buffer_enter(buffer);
	if (unlikely(!dsw_tag_at(table.set, dsw_small_home(small)) ||
		     way->key[0] != key)) {
		dsw_buffer_leave(buffer);
		return false;
	}
	buffer->events++;
	buffer->total++;
	way->count++;
	if (event->values)
		dsw_buffer_add_value(plan, buffer, event->value, 1);
	if (event->failures)
		dsw_sum_add(plan, buffer, way->key + 1, event,
			    DSW_SUM_FAILURES);
	if (event->bytes)
		dsw_sum_add(plan, buffer, way->key + 1, event, DSW_SUM_BYTES);
	dsw_buffer_leave(buffer);
	return true;
}

/*
 * Counts a replayed event that is @age ticks older than the buffer @open. One
 * beyond the tardiness has no buffer left; the oldest outlasts its tick.
 */
static __always_inline void dsw_site_feed(struct dsw_site *site, u64 open,
					  u64 age,
					  const struct dsw_event *event)
{
	const volatile struct dsw_plan *plan = dsw_plan_of(site);
	u64 count = plan->nr_buffers, reach = min_t(u64, age, count - 2);
	struct dsw_buffer *buffer = dsw_at(
		site, buffers, open - reach + (open < reach ? count : 0));

	if (reach < age) {
		dsw_buffer_lose(buffer, event->weight, DSW_REASON_TARDY);
	} else if (plan->budget.prefix_word) {
		struct dsw_event copy = *event;

		dsw_buffer_add_prefixes(plan, buffer, &copy);
	} else {
		dsw_buffer_add(plan, buffer, event,
			       dsw_event_hash(plan, event));
	}
}

#endif /* DSW_SITE_COUNT_H */
