// SPDX-License-Identifier: GPL-2.0
/*
 * A replay: a reader's events go to an engine, and its clock steps the ticks.
 * Empty sites look the same at every tick, so a gap is jumped, not stepped.
 */
#include "monitors/replay/replay.h"

#include <stdio.h>
#include <stdlib.h>

#include "answer/columns.h"
#include "answer/tree.h"
#include "common/error.h"
#include "common/text.h"
#include "monitors/replay/setup.h"
#include "roots/textkeys.h"

/* The whole stream's answer stands still in a gap; this much of it is shown. */
#define IDLE_TICKS_MAX 3600
/* An event's own tick, and one to show that nothing more is sent. */
#define IDLE_TICKS_MIN 2
#define TICKS_NEVER_JOINED 1024
#define EVENTS_PER_JOINED_TICK 4096
#define EVENTS_PER_NOTE 4096

/* Answers are flagged from @first until a window after @last. */
struct lapse {
	bool happened;
	s64 first;
	s64 last;
};

struct replay {
	struct dsw_monitor monitor;
	struct dsw_monitor_options
		options; /* the reader keeps looking at these */
	struct dsw_reader reader;
	struct dsw_engine *engine;
	struct dsw_text_keys keys;

	bool in_hand; /* the reader's event is still to be fed */
	int fault; /* what ended the input, held back until the ticks are out */
	char *fault_text;

	s64 tick; /* the open one */
	u64 owed; /* ticks to step before the sites are empty again */
	s64 first_tick;
	s64 last_tick; /* that was stepped */
	bool started;
	u64 late;
	u64 late_shown;
	u64 nr_steps;
	u64 nr_fed;
	u64 fed_at_step;

	struct lapse tardy;
	struct lapse skipped;
	struct lapse claimed; /* the strays' own times, which may yet come */
	u64 nr_strays;
	u64 first_stray; /* its line or packet */
	const char *stray_file;
	bool strays_told;
	bool skips_told;
	char warning[1024];
};

static struct replay *replay_of(struct dsw_monitor *monitor)
{
	return container_of(monitor, struct replay, monitor);
}

/* Such windows do not empty, so the replay ends with its input. */
static bool never_empties(const struct replay *replay)
{
	return !replay->reader.info.params.window_ticks ||
	       replay->monitor.count_window;
}

static void flag(struct replay *replay, struct lapse *lapse)
{
	*lapse = (struct lapse){ true, replay->tick, replay->tick };
}

static bool is_flagged(const struct replay *replay, const struct lapse *lapse)
{
	u32 window = replay->reader.info.params.window_ticks;

	return window && lapse->happened && replay->last_tick >= lapse->first &&
	       replay->last_tick < (__int128)lapse->last + window;
}

static void note_stray(struct replay *replay)
{
	const struct dsw_reader *reader = &replay->reader;
	struct lapse *claimed = &replay->claimed;
	s64 tick = reader->timeline.tick;

	if (!replay->nr_strays++) {
		replay->first_stray = reader->queue.now.row.position;
		replay->stray_file = reader->queue.now.row.file;
		*claimed = (struct lapse){ true, tick, tick };
		return;
	}
	claimed->first = min_t(s64, claimed->first, tick);
	claimed->last = max_t(s64, claimed->last, tick);
	/* One is a slip. More may be a second clock, with events of its own. */
	flag(replay, &replay->skipped);
}

static void describe_strays(const struct replay *replay, bool with_file,
			    char *to, size_t size)
{
	char others[64] = "";

	if (replay->nr_strays > 1)
		snprintf(others, sizeof(others), " and %llu more",
			 replay->nr_strays - 1);
	if (with_file)
		dsw_text_append(to, size, "%s: ", replay->stray_file);
	dsw_text_append(
		to, size,
		"%s %llu%s: a stray time, far from those around it; %s",
		replay->reader.queue.dissector ? "packet" : "line",
		replay->first_stray, others,
		replay->reader.info.params.window_ticks ?
			"not counted, so correct the time or give -w all" :
			"counted, but the time is ignored");
}

/* Returns whether anything was. */
static bool describe_skipped(const struct replay *replay, char *to, size_t size)
{
	struct dsw_skipped count =
		dsw_merge_skipped(replay->reader.queue.input);

	if (!count.rows && !count.cells)
		return false;
	dsw_text_append(to, size, "skipped %llu bad row%s and %llu bad cell%s",
			count.rows, count.rows == 1 ? "" : "s", count.cells,
			count.cells == 1 ? "" : "s");
	return true;
}

/* Returns whether the row in hand is an event for the sites. */
static bool admit(struct replay *replay)
{
	u32 window = replay->reader.info.params.window_ticks;
	struct dsw_timeline *timeline = &replay->reader.timeline;
	const struct dsw_queued *now = &replay->reader.queue.now;
	bool expired = window && timeline->age >= window;

	if (!expired)
		dsw_timeline_cover(timeline, &now->row);
	if (now->filtered)
		return false;
	if (timeline->stray) {
		note_stray(replay);
		return !window;
	}
	/* Unless the row says that it came late, it is the clock that is off. */
	if (expired && !now->row.has_arrival)
		flag(replay, &replay->tardy);
	replay->late += expired;
	return !expired;
}

static int feed(struct replay *replay)
{
	u32 window = replay->reader.info.params.window_ticks;
	struct dsw_engine *engine = replay->engine;
	struct dsw_reader *reader = &replay->reader;
	u64 idle = replay->monitor.skips_idle ? IDLE_TICKS_MIN : IDLE_TICKS_MAX;
	u64 age = reader->timeline.age, kept_age;
	struct dsw_feed feed;
	int site, err = 0;

	replay->in_hand = false;
	if (!admit(replay))
		return 0;
	/* One past the tardiness is owned up to in the oldest buffer there is. */
	kept_age = min_t(u64, age, engine->plan->nr_buffers - 2);
	replay->late += kept_age < age;
	site = dsw_reader_site(reader);
	if (site < 0)
		return site;
	replay->owed =
		max_t(u64, replay->owed, window ? window - kept_age + 1 : idle);

	feed = (struct dsw_feed){ site, age, reader->queue.now.event };
	if (reader->info.source.fields[0] == DSW_FIELD_TEXT)
		err = dsw_text_keys_collect(&replay->keys, engine) ?:
			      dsw_text_key_make(&replay->keys,
						reader->queue.now.row.key,
						feed.event.key);
	return err ?: engine->ops->feed(engine, &feed);
}

static void note_place(struct replay *replay)
{
	struct dsw_monitor *monitor = &replay->monitor;

	dsw_merge_progress(replay->reader.queue.input, &monitor->input_done,
			   &monitor->input_size);
	if (monitor->on_input)
		monitor->on_input(monitor->input_context, monitor->input_done,
				  monitor->input_size);
}

/*
 * A tick costs as much as a hundred events, and a day's log may have ten to the
 * tick. Where nothing expires, the last answer is as good with fewer ticks.
 */
static bool joins_next_tick(const struct replay *replay)
{
	return replay->monitor.only_last &&
	       !replay->options.replay.every_tick &&
	       replay->nr_steps >= TICKS_NEVER_JOINED &&
	       replay->nr_fed - replay->fed_at_step < EVENTS_PER_JOINED_TICK;
}

/* Feeds the open tick, and leaves the first event of a later one in hand. */
static void fill_tick(struct replay *replay)
{
	struct dsw_reader *reader = &replay->reader;
	int got = 1;

	while (got > 0) {
		if (!replay->in_hand)
			got = dsw_reader_next(reader);
		if (got <= 0)
			break;
		replay->in_hand = true;
		if (!replay->owed || joins_next_tick(replay))
			replay->tick = reader->timeline.clock;
		if (reader->timeline.clock > replay->tick)
			return;
		got = feed(replay) ?: 1;
		if (++replay->nr_fed % EVENTS_PER_NOTE == 0)
			note_place(replay);
	}
	replay->monitor.input_ended = true;
	replay->fault = got;
	if (got)
		replay->fault_text = strdup(dsw_error_text());
	if (never_empties(replay))
		replay->owed = replay->owed || replay->started;
}

static int replay_settle(struct dsw_monitor *monitor)
{
	struct dsw_backend *backend = replay_of(monitor)->engine->backend;

	return backend->ops->settle(backend);
}

static int replay_next(struct dsw_monitor *monitor)
{
	struct replay *replay = replay_of(monitor);
	int err;

	if (!replay->monitor.input_ended)
		fill_tick(replay);
	note_place(replay);

	/* Events that were too late get a tick of their own if none is left. */
	if (!replay->owed && replay->late == replay->late_shown) {
		if (!replay->fault)
			return DSW_PROGRESS_END;
		return dsw_error(replay->fault, "%s",
				 replay->fault_text ?: "out of memory");
	}
	err = dsw_engine_step(replay->engine);
	if (!err && monitor->input_ended && never_empties(replay))
		err = replay_settle(monitor);
	if (err)
		return err;
	if (!replay->started)
		replay->first_tick = replay->tick;
	replay->started = true;
	replay->last_tick = replay->tick;
	replay->tick = (s64)((u64)replay->tick + 1);
	replay->owed = dsw_sub_sat(replay->owed, 1);
	replay->late_shown = replay->late;
	replay->nr_steps++;
	replay->fed_at_step = replay->nr_fed;
	return DSW_PROGRESS_TICK;
}

static int name_sites(const struct dsw_reader *reader,
		      struct dsw_answer *answer)
{
	/* How many more the engine has room for is no part of the answer. */
	answer->nr_sites = min_t(u32, answer->nr_sites, reader->nr_sites);
	answer->info.params.nr_sites = answer->nr_sites;
	for (u32 i = 0; i < answer->nr_sites; i++) {
		const char *name = reader->site_names[i];

		answer->sites[i].name = strdup(name[0] ? name : "-");
		if (!answer->sites[i].name)
			return dsw_no_memory();
	}
	return 0;
}

static int name_keys(const struct replay *replay, struct dsw_answer *answer)
{
	if (answer->info.source.fields[0] != DSW_FIELD_TEXT)
		return dsw_answer_name_keys(answer);
	for (u32 i = 0; i < answer->summary.nr_items; i++) {
		struct dsw_answer_item *item = &answer->items[i];

		item->key = strdup(dsw_text_key_text(&replay->keys, item->raw));
		if (!item->key)
			return dsw_no_memory();
	}
	return 0;
}

static int replay_answer(struct dsw_monitor *monitor,
			 const struct dsw_question *question,
			 struct dsw_answer *answer)
{
	struct replay *replay = replay_of(monitor);
	const struct dsw_params *params = &monitor->info.params;
	int err = dsw_answer_ask(answer, replay->engine->backend, question);
	__int128 end_ns = ((__int128)replay->last_tick + 1) * params->tick_ns;

	if (err)
		return err;
	answer->info = monitor->info;
	answer->tick = replay->last_tick;
	answer->time_ns = end_ns > S64_MAX ? S64_MAX : (s64)end_ns;
	answer->own_clock = true;
	answer->count_window = monitor->count_window;
	answer->late = replay->late_shown;
	if (replay->started)
		answer->covered_ns = dsw_timeline_covered_ns(
			&replay->reader.timeline, replay->first_tick,
			replay->last_tick, replay->monitor.input_ended);
	if (is_flagged(replay, &replay->tardy))
		answer->summary.reasons |= DSW_REASON_TARDY;
	if (is_flagged(replay, &replay->skipped) ||
	    is_flagged(replay, &replay->claimed))
		answer->summary.reasons |= DSW_REASON_SKIPPED;
	if (describe_skipped(replay, answer->notice, sizeof(answer->notice)) &&
	    replay->nr_strays)
		DSW_APPEND(answer->notice, "; ");
	if (replay->nr_strays)
		describe_strays(replay, replay->options.replay.nr_paths > 1,
				answer->notice, sizeof(answer->notice));
	return name_sites(&replay->reader, answer) ?: name_keys(replay, answer);
}

static const char *replay_warning(struct dsw_monitor *monitor)
{
	struct replay *replay = replay_of(monitor);
	const char *warning = dsw_merge_warning(replay->reader.queue.input);
	char *text = replay->warning;

	if (warning)
		return warning;
	*text = '\0';
	if (replay->nr_strays && !replay->strays_told) {
		describe_strays(replay, true, text, sizeof(replay->warning));
		replay->strays_told = true;
		return text;
	}
	if (replay->skips_told)
		return NULL;
	replay->skips_told =
		describe_skipped(replay, text, sizeof(replay->warning));
	return replay->skips_told ? text : NULL;
}

static int replay_rewind(struct dsw_monitor *monitor,
			 struct dsw_monitor **fresh)
{
	const struct dsw_monitor_options *options =
		replay_of(monitor)->reader.options;

	if (!dsw_reader_can_repeat(&options->replay))
		return dsw_error(-ESPIPE,
				 "only a file can be played again, not a pipe");
	return dsw_monitor_replay(options, fresh);
}

static void replay_close(struct dsw_monitor *monitor)
{
	struct replay *replay = replay_of(monitor);

	dsw_engine_close(replay->engine);
	dsw_dictionary_exit(&replay->keys.dictionary);
	dsw_reader_exit(&replay->reader);
	free(replay->fault_text);
	free(replay);
}

static const struct dsw_monitor_ops replay_ops = {
	.next = replay_next,
	.answer = replay_answer,
	.settle = replay_settle,
	.warning = replay_warning,
	.rewind = replay_rewind,
	.close = replay_close,
};

static int open_engine(struct replay *replay,
		       const struct dsw_monitor_options *options)
{
	bool bpf = options->replay.engine == DSW_ENGINE_BPF;
	struct dsw_reader *reader = &replay->reader;
	struct dsw_engine_setup setup = dsw_replay_setup(options, reader);

	replay->keys.dictionary.seed = setup.seed;
	reader->max_sites = setup.info.params.nr_sites;
	replay->monitor.info = setup.info;
	replay->monitor.count_window = options->replay.count_window;
	replay->monitor.input_name = dsw_merge_name(reader->queue.input);
	return bpf ? dsw_engine_open_bpf(&setup, &replay->engine) :
		     dsw_engine_open_native(&setup, &replay->engine);
}

int dsw_monitor_replay(const struct dsw_monitor_options *options,
		       struct dsw_monitor **monitor)
{
	struct replay *replay = calloc(1, sizeof(*replay));
	int err;

	if (!replay)
		return dsw_no_memory();
	replay->monitor = (struct dsw_monitor){ .ops = &replay_ops, .fd = -1 };
	replay->options = *options;
	err = dsw_reader_init(&replay->reader, &replay->options,
			      options->replay.max_sites ?: DSW_REPLAY_SITES);
	if (!err)
		err = dsw_info_keep_columns(&replay->reader.info,
					    options->free_columns);
	if (!err)
		err = dsw_info_keep_prefixes(&replay->reader.info);
	if (!err)
		err = open_engine(replay, options);
	if (err)
		replay_close(&replay->monitor);
	else
		*monitor = &replay->monitor;
	return err;
}
