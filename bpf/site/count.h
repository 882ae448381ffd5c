/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The work done for each event: one weighted Misra-Gries update in one set and
 * one histogram increment.
 *
 * The time goes on waiting for one result after another, not on their number.
 * So a key takes its home way or the next free one, and the first two of those
 * are tried by one tag, with no branch between them. Failing that, all eight tags
 * are matched at once. Either way, the whole key is compared.
 */
#ifndef DSW_SITE_COUNT_H
#define DSW_SITE_COUNT_H

#include <dsw/event.h>

#include "site/site.h"

#define dsw_barrier() asm volatile("" ::: "memory")

/* One set and its ways. */
struct dsw_table {
	struct dsw_set *set;
	char *ways;
	u64 way_bytes;
};

static __always_inline struct dsw_table
dsw_table_at(const volatile struct dsw_plan *plan, struct dsw_buffer *buffer,
	     u64 set, u64 all_words)
{
	u64 way_bytes = DSW_WAY_BYTES(all_words);

	set &= plan->set_mask;
	return (struct dsw_table){
		.set = &buffer->sets[set],
		.ways = (char *)buffer + plan->ways_offset +
			dsw_scale(set, DSW_WAYS * way_bytes),
		.way_bytes = way_bytes,
	};
}

static __always_inline struct dsw_way *dsw_way_at(const struct dsw_table *table,
						  u64 way)
{
	return (void *)(table->ways + dsw_scale(way, table->way_bytes));
}

/*
 * Takes the same amount from a full set's keys and from a newcomer, until one
 * of them has nothing left. Returns what the newcomer keeps.
 */
static __always_inline u64 dsw_set_shrink(const struct dsw_table *table,
					  u64 weight)
{
	u64 amount = weight, emptied = 0;

	if (amount > 1) {
		dsw_rolled
		for (u64 i = 0; i < DSW_WAYS; i++)
			amount =
				min_t(u64, amount, dsw_way_at(table, i)->count);
	}
	dsw_unrolled
	for (u64 i = 0; i < DSW_WAYS; i++) {
		struct dsw_way *way = dsw_way_at(table, i);
		u64 left = way->count - amount;

		way->count = left;
		/* The top bit of this is set only for zero. */
		emptied |= ((left - 1) & ~left) >> 63 << 8 * i;
	}
	table->set->tags &= ~(emptied * 0xff);
	table->set->error += amount;
	return weight - amount;
}

static __always_inline bool dsw_way_add(struct dsw_way *way, const u64 *key,
					u64 weight, u64 words, u64 all_words)
{
	if (unlikely(!dsw_key_equal(way->key, key, words)))
		return false;
	way->count += weight;
	dsw_key_copy(way->key, key, words, all_words);
	return true;
}

static __always_inline u64 dsw_tag_at(const struct dsw_set *set, u64 way)
{
	if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
		way ^= DSW_WAYS - 1;
	return ((const u8 *)&set->tags)[way];
}

/* The first free way from @home on, going round. */
static __always_inline u64 dsw_vacant_way(const struct dsw_set *set, u64 home)
{
	u64 vacant = ~set->tags & DSW_TAG_BITS, turn = 8 * home;

	vacant = vacant >> turn | vacant << (-turn & 63);
	return (home + dsw_first_way(vacant)) % DSW_WAYS;
}

static __always_inline void
dsw_buffer_add_words(const volatile struct dsw_plan *plan,
		     struct dsw_buffer *buffer, const u64 *key, u64 hash,
		     u64 weight, u64 words, u64 all_words)
{
	struct dsw_table table = dsw_table_at(
		plan, buffer, hash >> DSW_HASH_SET_SHIFT, all_words);
	u64 home = hash >> 61, tag = (u8)(hash >> 32) | 0x80, match, vacant;
	/* 1 if the home way has another tag. */
	u64 away = ((dsw_tag_at(table.set, home) ^ tag) + 255) >> 8;
	u64 guess = (home + away) % DSW_WAYS;
	struct dsw_way *way = dsw_way_at(&table, guess);

	if (likely(dsw_tag_at(table.set, guess) == tag) &&
	    dsw_way_add(way, key, weight, words, all_words))
		return;

	/* Marks every equal tag, and never a free way. */
	match = table.set->tags ^ tag * DSW_TAG_ONES;
	match = (match - DSW_TAG_ONES) & ~match & DSW_TAG_BITS;
	dsw_rolled
	for (u64 i = 0; i < DSW_WAYS && match; i++, match &= match - 1)
		if (dsw_way_add(dsw_way_at(&table, dsw_first_way(match)), key,
				weight, words, all_words))
			return;

	if (!(~table.set->tags & DSW_TAG_BITS)) {
		weight = dsw_set_shrink(&table, weight);
		if (!weight)
			return;
	}
	vacant = dsw_vacant_way(table.set, home);
	table.set->tags |= tag << 8 * vacant;
	way = dsw_way_at(&table, vacant);
	way->count = weight;
	dsw_key_copy(way->key, key, 0, all_words);
}

/*
 * The verifier removes code that a setting rules out, but not the tests that
 * always pass, nor the loads. So the usual sizes of key have copies of their own.
 */
static __always_inline u64 dsw_event_hash(const volatile struct dsw_plan *plan,
					  const struct dsw_event *event)
{
	u64 size = plan->plain_words;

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
	u64 size = plan->plain_words;

	if (size == 1)
		dsw_buffer_add_words(plan, buffer, key, hash, weight, 1, 1);
	else if (size == 3)
		dsw_buffer_add_words(plan, buffer, key, hash, weight, 3, 3);
	else
		dsw_buffer_add_words(plan, buffer, key, hash, weight,
				     plan->key_words, plan->all_words);
}

/* Notes weight that belongs to this tick but cannot be counted. */
static __always_inline void dsw_buffer_lose(struct dsw_buffer *buffer,
					    u64 weight, u32 reason)
{
	buffer->events++;
	buffer->lost = dsw_add_sat(buffer->lost, weight);
	buffer->reasons |= reason;
}

static __always_inline void dsw_buffer_add(const volatile struct dsw_plan *plan,
					   struct dsw_buffer *buffer,
					   const struct dsw_event *event,
					   u64 hash)
{
	u64 weight = event->weight;

	if (plan->weighted && unlikely(buffer->total + weight < weight)) {
		dsw_buffer_lose(buffer, 0, DSW_REASON_OVERFLOW);
		return;
	}
	buffer->events += event->events;
	if (plan->has_values) {
		u64 values = event->values, value = event->value;

		buffer->values += values;
		buffer->histogram[dsw_bucket(value) & DSW_BUCKET_MASK] +=
			values;
	}
	if (likely(weight)) {
		buffer->total += weight;
		dsw_buffer_add_key(plan, buffer, event->key, hash, weight);
	}
}

/*
 * On kernels whose tracepoints use SRCU, one of our programs can preempt another.
 * The inner event is then owned up to instead of tearing the outer one's update.
 * If both got past the test, the later to finish finds the mark gone.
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
	WRITE_ONCE(buffer->busy, 1);
	dsw_barrier();
	dsw_buffer_add(plan, buffer, event, hash);
	dsw_barrier();
	if (unlikely(!READ_ONCE(buffer->busy)))
		buffer->reasons |= DSW_REASON_SKIPPED;
	WRITE_ONCE(buffer->busy, 0);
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

	if (reach < age)
		dsw_buffer_lose(buffer, event->weight, DSW_REASON_TARDY);
	else
		dsw_buffer_add(plan, buffer, event,
			       dsw_event_hash(plan, event));
}

#endif /* DSW_SITE_COUNT_H */
