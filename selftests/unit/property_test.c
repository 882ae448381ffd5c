// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded streams through the shipped site and root, against an exact count at
 * every tick. DSW_TEST_SEEDS=N tries more random settings than the usual few.
 */
#include "site/site.h"
#include "test.h"
#include "trial.h"

static void skewed(struct trial *trial, struct test_event *event)
{
	event->key = draw_skewed(trial, 15);
	event->value = draw_skewed(trial, 63);
}

static void drifting(struct trial *trial, struct test_event *event)
{
	event->key = draw_skewed(trial, 8) + 3 * trial->tick;
	event->value = 40 * trial->tick + draw(trial, 3000);
}

static void flood(struct trial *trial, struct test_event *event)
{
	event->key = draw(trial, 30) ? draw(trial, TEST_EXACT_KEYS) : 7;
	event->value = draw(trial, 500) ? 60 : U64_MAX;
}

/* Equal counts, each at the threshold, and values on a bucket's edge. */
static void ties(struct trial *trial, struct test_event *event)
{
	event->key = trial->exact.nr_events % (DSW_PPB / 2 / trial->eps_ppb);
	event->value = 2047 + trial->exact.nr_events % 2;
}

/* Keys about as heavy as a pane needs them to be, to fill its tables. */
static void marginal(struct trial *trial, struct test_event *event)
{
	u64 keys = 3ULL * DSW_PPB / trial->eps_ppb;

	event->key = (draw(trial, keys) + keys * trial->tick) % TEST_EXACT_KEYS;
	event->value = draw(trial, 2048);
}

static void weighted(struct trial *trial, struct test_event *event)
{
	skewed(trial, event);
	event->weight = draw(trial, 10) ? draw_skewed(trial, 30) : 0;
}

/* With a thousand events in the window, its total is a little over 2^63. */
static void huge(struct trial *trial, struct test_event *event)
{
	skewed(trial, event);
	event->weight = (1ULL << 63) / 1000 + draw(trial, 1ULL << 40);
}

/* For the first 20 ticks, forty keys that all hash to one set. */
static void colliding(struct trial *trial, struct test_event *event)
{
	const struct dsw_plan *plan = trial->engine->plan;
	u64 skip = draw(trial, trial->tick < 20 ? 40 : 4);

	while ((dsw_key_hash(&plan->seed, &event->key, 1) >>
			DSW_HASH_SET_SHIFT &
		plan->set_mask) ||
	       skip--)
		event->key++;
}

FIXTURE(stream){};
FIXTURE_SETUP(stream)
{
}
FIXTURE_TEARDOWN(stream)
{
}

FIXTURE_VARIANT(stream)
{
	shape_fn *shape;
};

#define SHAPE(name)                       \
	FIXTURE_VARIANT_ADD(stream, name) \
	{                                 \
		.shape = (name)           \
	}

SHAPE(skewed);
SHAPE(drifting);
SHAPE(flood);
SHAPE(ties);
SHAPE(marginal);
SHAPE(weighted);

/* In a short window, their histograms count in 32 bits. */
static const struct dsw_source calls = { .kind = DSW_SOURCE_SYSCALLS };

static u64 nr_seeds(void)
{
	const char *asked = getenv("DSW_TEST_SEEDS");

	return asked ? strtoull(asked, NULL, 10) : 10;
}

TEST_F(stream, meets_every_guarantee)
{
	for (u64 seed = 0; seed < nr_seeds(); seed++) {
		struct trial trial = trial_at_random(variant->shape, seed);

		trial_run(&trial);
		ASSERT_EQ(0, trial.violations | trial.reasons)
		TH_LOG("seed %llu, reasons %#x", trial.seed, trial.reasons);
		ASSERT_TRUE(trial.whole_stream || !trial.last.total.high);
	}
}

/* Sums of these shapes' values overflow; fine_test.c has shapes for those. */
TEST_F(stream, meets_the_fine_guarantees)
{
	for (u64 seed = 0; seed < nr_seeds(); seed++) {
		struct trial trial = trial_at_random(variant->shape, seed);

		trial.protocol = DSW_PROTOCOL_FINE;
		trial.source = seed % 2 ? &calls : NULL;
		trial.ticks = 30;
		trial.settle_from = 20;
		if (seed % 5 < 2)
			trial.keep = DSW_KEEP_EVENTS | DSW_KEEP_QUANTILES;
		trial_run(&trial);
		ASSERT_EQ(0, trial.violations | trial.reasons)
		TH_LOG("seed %llu, reasons %#x", trial.seed, trial.reasons);
		ASSERT_TRUE(trial.whole_stream || !trial.last.nr_items);
	}
}

TEST(totals_near_2_to_the_63_hold)
{
	struct trial trial = { .shape = huge, .rate = 100 };

	trial_run(&trial);
	EXPECT_EQ(0, trial.violations);
	EXPECT_EQ(0, trial.reasons);
}

/* In one pane, in one site's window, and only in the root's sum. */
TEST(a_total_past_2_to_the_64_is_flagged_until_it_expires)
{
	struct test_event event = { .weight = 1ULL << 63 };

	for (int place = 0; place < 3; place++) {
		struct trial trial = {};

		trial_open(&trial);
		/* The exact count has 64 bits too, so is not consulted. */
		trial.exact.quiet = true;
		trial_feed(&trial, 0, 0, &event);
		if (place == 1)
			trial_end_tick(&trial);
		trial_feed(&trial, place == 2, 0, &event);
		trial_end_tick(&trial);
		EXPECT_EQ(DSW_REASON_OVERFLOW, trial.last.reasons);
		EXPECT_EQ(U64_MAX, trial.last.total.high);
		for (u32 i = 0; i < trial.window; i++)
			trial_end_tick(&trial);
		EXPECT_EQ(0, trial.last.reasons);
		EXPECT_EQ(0, trial.last.total.high);
		trial_close(&trial);
	}
}

/* Gives the reasons of two ticks that have 2^32 values, less @fewer. */
static u32 reasons_for_many_values(u64 tick_ns, u32 fewer)
{
	struct trial trial = { .source = &calls, .tick_ns = tick_ns };
	struct dsw_feed feed = { .event = { .value = 7, .events = 1 } };
	u32 reasons;

	trial_open(&trial);
	trial.exact.quiet = true;
	for (u32 i = 0; i < 2; i++) {
		feed.event.values = (1U << 31) - i * fewer;
		trial.engine->ops->feed(trial.engine, &feed);
		trial_end_tick(&trial);
	}
	reasons = trial.reasons;
	for (u32 i = 0; i < trial.window; i++)
		trial_end_tick(&trial);
	/* They must leave nothing behind. */
	trial.violations = trial.reasons = 0;
	trial.shape = skewed;
	trial.rate = 100;
	trial_feed_tick(&trial);
	trial_end_tick(&trial);
	trial_close(&trial);
	return trial.violations | trial.reasons ? U32_MAX : reasons;
}

TEST(more_calls_than_a_short_window_can_have_are_flagged)
{
	EXPECT_EQ(0, reasons_for_many_values(NSEC_PER_SEC, 1));
	EXPECT_EQ(DSW_REASON_OVERFLOW,
		  reasons_for_many_values(NSEC_PER_SEC, 0));
	EXPECT_EQ(0, reasons_for_many_values(5 * NSEC_PER_SEC, 0));
}

TEST(colliding_keys_keep_their_bounds_and_lose_the_guarantee)
{
	struct trial trial = { .shape = colliding, .rate = 40, .sites = 2 };

	trial_open(&trial);
	while (trial.tick < 20 + trial.window) {
		trial_feed_tick(&trial);
		trial_end_tick(&trial);
		if (trial.tick <= 20)
			EXPECT_EQ(DSW_REASON_BUDGET, trial.last.reasons);
	}
	EXPECT_EQ(0, trial.violations);
	EXPECT_EQ(0, trial.last.reasons);
	trial_close(&trial);
}

TEST(an_event_past_the_tardiness_is_in_the_bounds_and_flagged)
{
	struct trial trial = { .shape = skewed, .rate = 20, .tardiness = 2 };
	struct test_event tardy = { .tick = 3, .key = 60000, .weight = 500 };

	trial_open(&trial);
	while (trial.tick < 30) {
		trial_feed_tick(&trial);
		if (trial.tick == 8)
			trial_feed(&trial, 0, 5, &tardy);
		trial_end_tick(&trial);
		if (trial.tick > 8 && trial.tick <= tardy.tick + trial.window)
			EXPECT_EQ(DSW_REASON_TARDY, trial.last.reasons);
	}
	EXPECT_EQ(0, trial.violations);
	EXPECT_EQ(0, trial.last.reasons);
	trial_close(&trial);
}

TEST(a_small_ring_changes_no_report)
{
	struct trial small = { .shape = marginal,
			       .rate = 2000,
			       .ticks = 15,
			       .protocol = DSW_PROTOCOL_PAPER,
			       .ring_bytes = 4096 };
	struct trial large = small;

	large.ring_bytes = 1 << 20;
	trial_run(&small);
	trial_run(&large);
	EXPECT_EQ(0, small.violations);
	EXPECT_GT(large.last.sent.bytes, 15 * 4 * 4096);
	EXPECT_EQ(large.last.sent.bytes, small.last.sent.bytes);
}

/* Both buckets have more values than a run can count exactly. */
TEST(rounded_runs_lose_no_value)
{
	struct trial trial = { .shape = ties,
			       .rate = 40006,
			       .sites = 1,
			       .window = 2,
			       .eps_ppb = 1000000,
			       .flags = DSW_PARAM_TAIL,
			       .protocol = DSW_PROTOCOL_FINE,
			       .settle_from = 1 };

	trial_open(&trial);
	while (trial.tick < 3) {
		trial_feed_tick(&trial);
		trial_end_tick(&trial);
	}
	EXPECT_EQ(0, trial.violations | trial.reasons);
	EXPECT_EQ(2 * 40006, trial.last.values.low);
	EXPECT_EQ(2 * 40006, trial.last.values.high);
	trial_close(&trial);
}

static void widen_total(struct dsw_budget *budget)
{
	budget->total_band *= 2;
}

static void widen_keys(struct dsw_budget *budget)
{
	budget->key_slack += budget->key_slack / 4;
	budget->key_step += budget->key_step / 2;
}

static void widen_off(struct dsw_budget *budget)
{
	budget->key_off *= 5;
}

static void widen_points(struct dsw_budget *budget)
{
	budget->point_last *= 2;
}

static void widen_runs(struct dsw_budget *budget)
{
	budget->value_cut *= 16;
}

/* The checks have teeth: each of these sites is lazier than the root knows. */
TEST(a_widened_threshold_is_caught)
{
	struct trial trials[] = {
		{ .tamper = widen_total },
		{ .tamper = widen_keys },
		{ .tamper = widen_keys, .protocol = DSW_PROTOCOL_PAPER },
		{ .tamper = widen_off },
		{ .tamper = widen_points },
		{ .tamper = widen_runs },
	};

	for (size_t i = 0; i < ARRAY_SIZE(trials); i++) {
		trials[i].shape = drifting;
		trials[i].sites = 1;
		trials[i].window = 30;
		trials[i].ticks = 200;
		trials[i].eps_ppb = 50000000;
		trial_run(&trials[i]);
		EXPECT_GT(trials[i].violations, 0) TH_LOG("trial %zu", i);
	}
}

TEST_HARNESS_MAIN
