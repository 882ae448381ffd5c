// SPDX-License-Identifier: GPL-2.0
#include "trial.h"

#include <stdlib.h>

static void open_engine(struct trial *trial)
{
	struct dsw_engine_setup setup = {
		.info.params = {
			.tick_ns = trial->tick_ns ?: 1,
			.window_ticks = trial->whole_stream ? 0 : trial->window,
			.eps_ppb = trial->eps_ppb,
			.phi_ppb = 2 * trial->eps_ppb,
			.nr_sites = trial->sites,
			.flags = DSW_PARAM_VALUES | trial->flags,
			.protocol = trial->protocol,
			.key_words = 1,
			.keep = trial->keep,
		},
		.info.source.kind = DSW_SOURCE_LOG,
		.tardiness_ticks = trial->tardiness,
		.ring_bytes = trial->ring_bytes,
		.seed = trial->seed,
	};

	if (trial->source)
		setup.info.source = *trial->source;
	if (dsw_engine_open_native(&setup, &trial->engine))
		abort();
	if (trial->tamper)
		trial->tamper(&trial->engine->plan->budget);
	trial->exact.quiet = trial->tamper;
	trial->random = trial->seed;
}

void trial_open(struct trial *trial)
{
	trial->eps_ppb = trial->eps_ppb ?: 10000000;
	trial->window = trial->window ?: 10;
	trial->sites = trial->sites ?: 4;
	trial->ticks = trial->ticks ?: 50;
	open_engine(trial);
}

void trial_feed(struct trial *trial, u32 site, u64 age,
		const struct test_event *event)
{
	struct dsw_feed feed = {
		site, age, { { event->key }, event->weight, event->value, 1, 1 }
	};

	test_exact_add(&trial->exact, event);
	if (trial->engine->ops->feed(trial->engine, &feed))
		abort();
}

/* Without a fixed rate, there are floods, trickles and long silences. */
void trial_feed_tick(struct trial *trial)
{
	u64 count = trial->rate ?: draw_skewed(trial, 12);

	if (!trial->rate && trial->tick / (trial->window + 2) % 3 == 2)
		return;
	while (count--) {
		u64 age = draw(trial,
			       min_t(u64, trial->tardiness, trial->tick) + 1);
		struct test_event event = { .tick = trial->tick - age,
					    .weight = 1 };

		trial->shape(trial, &event);
		trial_feed(trial, draw(trial, 1 + draw(trial, trial->sites)),
			   age, &event);
	}
}

static void ask_for_columns(struct trial *trial, struct dsw_question *question)
{
	u32 sums = trial->keep & ~DSW_KEEP_QUANTILES;

	for (; sums; sums &= sums - 1)
		question->columns[question->nr_columns++] =
			DSW_COLUMN_SUM(sums & -sums);
	for (u32 i = 0; i < question->nr_quantiles; i++)
		if (trial->keep & DSW_KEEP_QUANTILES)
			question->columns[question->nr_columns++] =
				question->quantiles_ppb[i];
}

/* Phi and some quantiles are chosen at the time of the query. */
void trial_end_tick(struct trial *trial)
{
	u32 quantiles[] = { 0,
			    500000000,
			    900000000,
			    990000000,
			    999000000,
			    DSW_PPB,
			    draw(trial, DSW_PPB),
			    DSW_PPB - draw_skewed(trial, 28) };
	struct dsw_question question = {
		.phi_ppb = draw(trial, 2) ?
				   0 :
				   trial->eps_ppb + draw_skewed(trial, 28),
		.quantiles_ppb = quantiles,
		.nr_quantiles = ARRAY_SIZE(quantiles),
	};
	struct dsw_backend *backend = trial->engine->backend;
	struct dsw_answer answer = {};

	ask_for_columns(trial, &question);
	trial->exact.settled = trial->settle_from &&
			       trial->tick >= trial->settle_from;
	if (dsw_engine_step(trial->engine) ||
	    (trial->exact.settled && backend->ops->settle(backend)) ||
	    dsw_answer_ask(&answer, backend, &question))
		abort();
	if (++trial->tick > trial->window && !trial->whole_stream)
		test_exact_expire(&trial->exact, trial->tick - trial->window);
	trial->violations += test_exact_check(&trial->exact, &answer);
	trial->reasons |= answer.summary.reasons;
	trial->last = answer.summary;
	dsw_answer_release(&answer);
}

void trial_close(struct trial *trial)
{
	dsw_engine_close(trial->engine);
	test_exact_free(&trial->exact);
}

void trial_run(struct trial *trial)
{
	trial_open(trial);
	while (trial->tick < trial->ticks + trial->window) {
		if (trial->tick < trial->ticks)
			trial_feed_tick(trial);
		trial_end_tick(trial);
	}
	trial_close(trial);
}

struct trial trial_at_random(shape_fn *shape, u64 seed)
{
	static const u32 eps[] = { 500000000, 100000000, 33333333,
				   10000000,  10000000,	 1000000 };
	struct trial trial = { .shape = shape, .seed = seed, .random = ~seed };

	trial.eps_ppb = eps[seed % ARRAY_SIZE(eps)];
	trial.window = 1 + draw(&trial, 16);
	trial.sites = 1 + draw_skewed(&trial, 4);
	trial.flags = draw(&trial, 2) ? DSW_PARAM_TAIL : 0;
	trial.protocol = draw(&trial, 2) ? DSW_PROTOCOL_TUNED :
					   1 + draw(&trial, 2);
	trial.whole_stream = !draw(&trial, 6);
	trial.ring_bytes = draw(&trial, 2) ? 4096 : 0;
	if (!trial.whole_stream && draw(&trial, 2))
		trial.tardiness = draw(&trial, trial.window);
	return trial;
}
