// SPDX-License-Identifier: GPL-2.0
#include "monitors/replay/setup.h"

#include "common/error.h"

#define DEFAULT_SEED 0x647377
#define BPF_PIPE_SITES 64

/*
 * BPF sites take all their memory at the start, so a file is read once to learn
 * how many there are and how late their events come. Its faults can wait.
 */
static void survey(const struct dsw_monitor_options *options,
		   struct dsw_engine_setup *setup)
{
	struct dsw_params *params = &setup->info.params;
	struct dsw_reader reader;
	/* With no tardiness at all they would purge, and native sites not. */
	u64 age = 1;

	if (!dsw_reader_can_repeat(&options->replay))
		return;
	if (!dsw_reader_init(&reader, options,
			     options->replay.max_sites ?: DSW_REPLAY_SITES)) {
		while (dsw_reader_next(&reader) > 0 &&
		       dsw_reader_site(&reader) >= 0)
			if (reader.timeline.age < params->window_ticks)
				age = max_t(u64, age, reader.timeline.age);
		params->nr_sites = max_t(u32, reader.nr_sites, 1);
		setup->tardiness_ticks =
			min_t(u64, setup->tardiness_ticks, age);
	}
	dsw_reader_exit(&reader);
	dsw_error_clear();
}

/*
 * No event is late for a window of events. But nor does a rate limit the weight
 * of its ticks, and it is tardiness that keeps sites from purging.
 */
static u32 tardiness_for(const struct dsw_replay_options *options,
			 const struct dsw_info *info)
{
	if (!options->count_window)
		return options->tardiness_ticks;
	return info->params.window_ticks > 1 &&
	       info->source.kind == DSW_SOURCE_PACKETS &&
	       info->source.weight_unit != DSW_UNIT_EVENTS;
}

struct dsw_engine_setup
dsw_replay_setup(const struct dsw_monitor_options *options,
		 const struct dsw_reader *reader)
{
	bool bpf = options->replay.engine == DSW_ENGINE_BPF;
	struct dsw_engine_setup setup = {
		.info = reader->info,
		.tardiness_ticks =
			tardiness_for(&options->replay, &reader->info),
		.ring_bytes = options->ring_bytes,
		.seed = options->has_seed ? options->seed : DEFAULT_SEED,
		.root = options->root,
	};

	setup.info.params.nr_sites = reader->max_sites;
	if (bpf && !options->replay.max_sites)
		setup.info.params.nr_sites = BPF_PIPE_SITES;
	if (!dsw_reader_has(reader, DSW_COLUMN_SITE))
		setup.info.params.nr_sites = 1;
	if (bpf)
		survey(options, &setup);
	return setup;
}
