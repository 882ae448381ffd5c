// SPDX-License-Identifier: GPL-2.0
/* Windows with more keys in their panes than the table holds. */
#include "site/site.h"
#include "test.h"
#include "trial.h"

#define K 10ULL /* 1 / eps */

/* A weight is that many events at once. */
static const struct dsw_source events = { .kind = DSW_SOURCE_LOG,
					  .weight_unit = DSW_UNIT_EVENTS };
static const struct dsw_source packet_bytes = { .kind = DSW_SOURCE_PACKETS,
						.weight_unit = DSW_UNIT_BYTES };
static const struct dsw_source call_bytes = { .kind = DSW_SOURCE_SYSCALLS,
					      .weight_unit = DSW_UNIT_BYTES };

static void open_trial(struct trial *trial, const struct dsw_source *source,
		       u32 window, u64 seed)
{
	*trial = (struct trial){ .protocol = DSW_PROTOCOL_FINE,
				 .source = source,
				 .tick_ns = NSEC_PER_SEC,
				 .eps_ppb = DSW_PPB / K,
				 .window = window,
				 .sites = 1,
				 .seed = seed };
	trial_open(trial);
}

static const struct dsw_site *site_of(const struct trial *trial)
{
	return trial->engine->ops->memory(trial->engine, 0);
}

static void feed(struct trial *trial, u64 key, u64 weight)
{
	struct test_event event = { trial->tick, key % TEST_EXACT_KEYS, key,
				    weight };

	trial_feed(trial, 0, 0, &event);
}

/* A tick of keys that no other has, of which K are @ratio times the others. */
static void new_keys(struct trial *trial, u64 keys, u64 weight, u64 ratio)
{
	for (u64 i = 0; i < keys; i++)
		feed(trial, 4 * K * trial->tick + i,
		     i < K ? ratio * weight : weight);
	trial_end_tick(trial);
}

/* Keys that come back, in ticks whose rate and number of keys wander. */
static void wander(struct trial *trial, u64 ticks, u64 unit)
{
	u64 universe = (2 + draw(trial, 8)) * K * trial->window;
	u64 weight = unit, keys = 4 * K;

	while (ticks--) {
		if (!draw(trial, 25))
			weight = unit *
				 (1 + draw_skewed(trial, unit > 1 ? 3 : 16));
		if (!draw(trial, 25))
			keys = draw(trial, 8) ? 2 * K + draw(trial, 3 * K) :
						draw(trial, 100 * K);
		for (u64 i = 0; i < keys; i++)
			feed(trial, draw(trial, universe),
			     weight + draw(trial, weight));
		/* The bounds of a key that is on show what it has lost. */
		if (!draw(trial, 3))
			feed(trial, draw(trial, universe), 2000 * weight);
		trial_end_tick(trial);
	}
}

static void come_back(struct __test_metadata *_metadata,
		      const struct dsw_source *source, u64 unit)
{
	const char *asked = getenv("DSW_TEST_SEEDS");
	u64 seeds = asked ? strtoull(asked, NULL, 10) : 4, purged = 0;

	for (u64 seed = 0; seed < seeds; seed++) {
		struct trial trial;

		open_trial(&trial, source, 20 + 30 * (seed % 4), seed);
		trial.settle_from = trial.window;
		wander(&trial, 2 * trial.window + 40, unit);
		purged += !!site_of(&trial)->purge.next_tick;
		for (u32 i = 0; i < trial.window; i++)
			trial_end_tick(&trial);
		EXPECT_EQ(0, trial.violations | trial.reasons)
		TH_LOG("seed %llu, reasons %#x", seed, trial.reasons);
		EXPECT_EQ(0, site_of(&trial)->live_entries);
		trial_close(&trial);
	}
	EXPECT_GT(2 * purged, seeds);
}

TEST(the_guarantees_hold_for_keys_that_come_back)
{
	come_back(_metadata, &events, 1);
}

/* Marks are rounded then. */
TEST(they_hold_for_heavy_keys)
{
	come_back(_metadata, &packet_bytes, 1 << 27);
}

TEST(they_hold_for_keys_that_need_a_whole_word)
{
	come_back(_metadata, &call_bytes, 1ULL << 44);
}

/* Each pane in turn is @thirds of what is left, so it needs most of its keys. */
static void fade(struct __test_metadata *_metadata,
		 const struct dsw_source *source, u64 total, u64 thirds)
{
	for (u64 keys = 2 * K; keys <= 4 * K; keys += K) {
		u64 weight = total / 3 * thirds / (keys + 3 * K);
		struct trial trial;
		u32 most = 0;

		open_trial(&trial, source, 40, keys);
		for (; trial.tick < 80; weight -= weight / 3 * thirds) {
			new_keys(&trial, keys, weight, 4);
			most = max_t(u32, most, site_of(&trial)->live_entries);
		}
		EXPECT_EQ(0, trial.violations | trial.reasons);
		EXPECT_NE(0, site_of(&trial)->purge.next_tick);
		EXPECT_GT(most, trial.engine->plan->nr_entries / 2);
		trial_close(&trial);
	}
}

TEST(the_table_holds_a_stream_that_fades_through_every_scale)
{
	fade(_metadata, &events, 1ULL << 34, 1);
}

TEST(the_table_holds_a_terabit_a_second_that_fades)
{
	fade(_metadata, &packet_bytes, 40 * NSEC_PER_SEC * 125, 1);
}

TEST(the_table_holds_a_stream_that_fades_from_the_largest_total)
{
	fade(_metadata, &call_bytes, U64_MAX - U64_MAX / 16, 2);
}

/*
 * Counts at the top of a rung, where a pane's rest is known least well, and as many
 * in each pane as will just stay above the credit. Here K is 100.
 */
TEST(the_table_holds_the_worst_stream_known)
{
	static const u64 last[][2] = { { 233, 17 }, { 218, 9 }, { 206, 5 },
				       { 189, 3 },  { 233, 2 }, { 366, 1 },
				       { 400, 1 },  { 400, 1 }, { 400, 1 } };
	struct trial trial = { .protocol = DSW_PROTOCOL_FINE,
			       .source = &call_bytes,
			       .window = 60,
			       .sites = 1 };
	u64 key = 0;

	trial_open(&trial);
	for (int power = 52; power > 1; power--) {
		for (u64 i = 0; i < (power < 52 ? 250 : 224); i++)
			feed(&trial, key++,
			     ((power < 52 ? 9ULL : 8ULL) << power) - 1);
		trial_end_tick(&trial);
	}
	for (size_t tick = 0; tick < ARRAY_SIZE(last); tick++) {
		for (u64 i = 0; i < last[tick][0]; i++)
			feed(&trial, key++, last[tick][1]);
		trial_end_tick(&trial);
	}
	EXPECT_EQ(0, trial.violations | trial.reasons);
	EXPECT_EQ(key, site_of(&trial)->live_entries);
	trial_close(&trial);
}

TEST(a_last_report_is_exact_once_the_crowd_has_expired)
{
	/* The last tick comes at every point of a purge. */
	for (u32 ticks = 12; ticks < 30; ticks++) {
		struct trial trial;

		open_trial(&trial, &events, 24, 1);
		while (trial.tick < ticks)
			new_keys(&trial, 4 * K, 100, 1);
		trial.settle_from = trial.tick;
		for (u32 i = 1; i < trial.window; i++)
			trial_end_tick(&trial);
		EXPECT_NE(0, site_of(&trial)->purge.next_tick);
		EXPECT_EQ(0, trial.violations | trial.reasons);
		EXPECT_EQ(4 * K, trial.last.nr_items);
		EXPECT_EQ(0, trial.last.others_high);
		trial_close(&trial);
	}
}

/* With only K keys in each pane there is no credit, and nothing to purge. */
TEST(a_table_that_is_too_small_keeps_the_bounds_and_is_flagged)
{
	struct trial trial;

	open_trial(&trial, &events, 40, 1);
	trial.engine->plan->nr_entries = 20 * K;
	while (trial.tick < 50)
		new_keys(&trial, K, 100, 1);
	EXPECT_EQ(DSW_REASON_BUDGET, trial.last.reasons);
	EXPECT_LT(site_of(&trial)->nr_entries, 20 * K);
	for (u32 i = 0; i < trial.window; i++)
		trial_end_tick(&trial);
	EXPECT_EQ(0, trial.violations | trial.last.reasons);
	trial_close(&trial);
}

/* A word has 9 bits for a rung, and here 11 for one of about 1,100 entries. */
TEST(a_tick_too_heavy_for_its_words_is_flagged)
{
	struct trial trial;

	open_trial(&trial, &packet_bytes, 40, 1);
	feed(&trial, 1, (1ULL << 44) - 1);
	trial_end_tick(&trial);
	EXPECT_EQ(0, trial.violations | trial.reasons);
	feed(&trial, 1, 1ULL << 44);
	trial_end_tick(&trial);
	EXPECT_EQ(DSW_REASON_OVERFLOW, trial.last.reasons);
	trial_close(&trial);
}

TEST(weights_without_a_limit_keep_whole_words)
{
	struct trial trial;

	open_trial(&trial, &call_bytes, 40, 1);
	feed(&trial, 1, 1ULL << 56);
	trial_end_tick(&trial);
	EXPECT_EQ(0, trial.violations | trial.reasons);
	trial_close(&trial);
}

/* With a ring of the default size, which the benchmark charges to each CPU too. */
static u64 kib_for_a_cpu(const struct dsw_source *source, u8 key_words,
			 u32 ticks)
{
	struct dsw_info info = {
		.params = { .tick_ns = NSEC_PER_SEC / 4,
			    .window_ticks = ticks,
			    .eps_ppb = DSW_PPB / 100,
			    .phi_ppb = DSW_PPB / 50,
			    .nr_sites = 1,
			    .flags = DSW_PARAM_VALUES,
			    .protocol = DSW_PROTOCOL_FINE,
			    .key_words = key_words },
		.source = *source,
	};
	struct dsw_plan plan;

	info.source.value_unit = DSW_UNIT_BYTES;
	if (dsw_plan_init(&plan, &info, 0, 1))
		return U64_MAX;
	return plan.site_bytes / 1024 + 64;
}

TEST(a_cpu_takes_no_more_memory_than_it_may)
{
	static const enum dsw_unit weights[] = { DSW_UNIT_EVENTS,
						 DSW_UNIT_BYTES, DSW_UNIT_NS };

	for (size_t i = 0; i < ARRAY_SIZE(weights); i++) {
		struct dsw_source source = { .kind = DSW_SOURCE_SYSCALLS,
					     .weight_unit = weights[i] };

		EXPECT_GE(1024, kib_for_a_cpu(&source, 1, 40));
		EXPECT_GE(6144, kib_for_a_cpu(&source, 3, 400));
		if (weights[i] == DSW_UNIT_NS)
			continue;
		source.kind = DSW_SOURCE_PACKETS;
		EXPECT_GE(1024, kib_for_a_cpu(&source, 1, 40));
		EXPECT_GE(1536, kib_for_a_cpu(&source, 5, 40));
		EXPECT_GE(6144, kib_for_a_cpu(&source, 5, 400));
	}
}

TEST_HARNESS_MAIN
