/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The work done for each event: one weighted Misra-Gries update in one set and
 * one histogram increment. All eight tags of a set are matched at once, so
 * which way holds a key costs no branch; the whole key is then compared.
 */
#ifndef DSW_SITE_COUNT_H
#define DSW_SITE_COUNT_H

#include <dsw/event.h>

#include "site/site.h"

#define dsw_barrier() asm volatile("" ::: "memory")

struct dsw_table {
	const volatile struct dsw_plan *plan;
	struct dsw_buffer *buffer;
	struct dsw_set *set;
	u64 first_way;
};

static __always_inline struct dsw_table
dsw_table_at(const volatile struct dsw_plan *plan, struct dsw_buffer *buffer,
	     u64 set)
{
	return (struct dsw_table){
		.plan = plan,
		.buffer = buffer,
		.set = dsw_region_at(buffer, &plan->sets, set),
		.first_way = set * DSW_WAYS,
	};
}

static __always_inline struct dsw_way *dsw_way_at(const struct dsw_table *table,
						  u64 way)
{
	return dsw_region_at(table->buffer, &table->plan->ways,
			     table->first_way + way);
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

static __always_inline void
dsw_buffer_add_key(const volatile struct dsw_plan *plan,
		   struct dsw_buffer *buffer, const u64 *key, u64 weight)
{
	u64 words = plan->key_words, all_words = plan->all_words;
	u64 hash = dsw_key_hash(&plan->seed, key, words);
	struct dsw_table table = dsw_table_at(plan, buffer, hash);
	u64 tag = hash >> 57 | 0x80;
	u64 match = table.set->tags ^ tag * DSW_TAG_ONES;
	struct dsw_way *way;
	u64 vacant;

	/* Marks every equal tag, and never a free way. */
	match = (match - DSW_TAG_ONES) & ~match & DSW_TAG_BITS;
	dsw_rolled
	for (u64 i = 0; i < DSW_WAYS && match; i++, match &= match - 1) {
		way = dsw_way_at(&table, dsw_first_way(match));
		if (likely(dsw_key_equal(way->key, key, words))) {
			way->count += weight;
			dsw_key_copy(way->key, key, words, all_words);
			return;
		}
	}

	if (!(~table.set->tags & DSW_TAG_BITS)) {
		weight = dsw_set_shrink(&table, weight);
		if (!weight)
			return;
	}
	vacant = dsw_first_way(~table.set->tags & DSW_TAG_BITS);
	table.set->tags |= tag << 8 * (vacant % DSW_WAYS);
	way = dsw_way_at(&table, vacant);
	way->count = weight;
	dsw_key_copy(way->key, key, 0, all_words);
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
					   const struct dsw_event *event)
{
	u64 weight = event->weight;

	if (plan->weighted && unlikely(buffer->total + weight < weight)) {
		dsw_buffer_lose(buffer, 0, DSW_REASON_OVERFLOW);
		return;
	}
	buffer->events += event->events;
	if (plan->has_values) {
		buffer->values += event->values;
		buffer->histogram[dsw_bucket(event->value) & DSW_BUCKET_MASK] +=
			event->values;
	}
	if (likely(weight)) {
		buffer->total += weight;
		dsw_buffer_add_key(plan, buffer, event->key, weight);
	}
}

/*
 * No hook of ours nests or is preempted on the kernels we know. Should one do
 * so, the inner event is owned up to instead of tearing the outer one's update.
 */
static __always_inline void
dsw_buffer_add_guarded(const volatile struct dsw_plan *plan,
		       struct dsw_buffer *buffer, const struct dsw_event *event)
{
	if (unlikely(READ_ONCE(buffer->busy))) {
		dsw_buffer_lose(buffer, event->weight, DSW_REASON_SKIPPED);
		return;
	}
	WRITE_ONCE(buffer->busy, 1);
	dsw_barrier();
	dsw_buffer_add(plan, buffer, event);
	dsw_barrier();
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
	struct dsw_buffer *buffer =
		dsw_at(site, buffers, (open + count - reach) % count);

	if (reach < age)
		dsw_buffer_lose(buffer, event->weight, DSW_REASON_TARDY);
	else
		dsw_buffer_add(plan, buffer, event);
}

#endif /* DSW_SITE_COUNT_H */
