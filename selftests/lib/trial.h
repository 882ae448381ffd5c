/* SPDX-License-Identifier: GPL-2.0 */
/* A seeded stream through the shipped site and root, checked at every tick. */
#ifndef TEST_TRIAL_H
#define TEST_TRIAL_H

#include "exact.h"
#include "random.h"
#include "roots/engine.h"

struct trial;
typedef void shape_fn(struct trial *trial, struct test_event *event);

struct trial {
	/* Zero means the default. */
	shape_fn *shape;
	u64 seed, tick_ns;
	u32 eps_ppb, window, sites, tardiness, ticks, rate, ring_bytes, flags;
	enum dsw_protocol protocol;
	u32 keep; /* DSW_KEEP_*, but only events, sum and quantiles */
	u64 settle_from; /* the first tick that ends settled */
	bool whole_stream;
	const struct dsw_source *source; /* which decides whether sites purge */
	void (*tamper)(struct dsw_budget *budget);

	struct dsw_engine *engine;
	struct test_exact exact;
	uint64_t random;
	u64 tick;

	int violations;
	u32 reasons; /* at any tick */
	struct dsw_summary last;
};

static inline u64 draw(struct trial *trial, u64 limit)
{
	return test_draw(&trial->random, limit);
}

static inline u64 draw_skewed(struct trial *trial, u32 bits)
{
	return test_draw_skewed(&trial->random, bits);
}

void trial_open(struct trial *trial);
void trial_feed(struct trial *trial, u32 site, u64 age,
		const struct test_event *event);
void trial_feed_tick(struct trial *trial);
void trial_end_tick(struct trial *trial);
void trial_close(struct trial *trial);
/* All of those, until the window has emptied again. */
void trial_run(struct trial *trial);
/* Settings that follow from @seed. */
struct trial trial_at_random(shape_fn *shape, u64 seed);

#endif /* TEST_TRIAL_H */
