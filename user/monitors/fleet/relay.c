// SPDX-License-Identifier: GPL-2.0
/*
 * The sites' own reporting rules, on a window that is refilled from the host's
 * answer. That answer plays the sketch: a key's count is its lower bound, and
 * the error is the widest pair of bounds. The bands of totals and grid points
 * are narrowed by the host's error, so the fleet's root, which knows nothing of
 * this, gets what it expects of any site. Documentation/fleet.rst has the proof.
 */
#include "monitors/fleet/relay.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/error.h"
#include "roots/local.h"
#include "roots/textkeys.h"
#include "site/native.h"

/* No pane is used, but the plan gives each one room for 4 / eps keys. */
#define PANES 4
#define RING_WORDS 32

struct dsw_relay {
	struct dsw_relay_setup setup;
	struct dsw_plan plan;
	struct dsw_native_ring ring;
	u64 ring_words[RING_WORDS];
	struct dsw_native_site *native;
	struct dsw_site *site;
	struct dsw_text_keys texts;
	bool local_keys;
};

static u64 block_bytes(const struct dsw_relay *relay)
{
	return offsetof(struct dsw_native_site, site) + relay->plan.site_bytes;
}

static void narrow_budget(struct dsw_budget *budget, u32 host_eps_ppb)
{
	u64 host_eps = dsw_fraction(host_eps_ppb) + 1;
	u64 host_band = host_eps / 24 + 1;
	u64 fortieths = 40 / DSW_FLEET_EPS_RATIO;

	budget->total_band = ((budget->total_band - host_band) << 32) /
			     (DSW_ONE + host_band);
	budget->point_first = 1 + fortieths;
	budget->point_last = 39 - fortieths;
	if (budget->tail)
		budget->point_last =
			(budget->point_last << 32) / (DSW_ONE + 8 * host_eps);
}

int dsw_relay_open(const struct dsw_relay_setup *setup, struct dsw_relay **out)
{
	struct dsw_relay *relay = calloc(1, sizeof(*relay));
	struct dsw_info info = setup->info;
	int err;

	if (!relay)
		return dsw_no_memory();
	/* What limits one CPU of a source does not limit a host. */
	info.source.kind = DSW_SOURCE_LOG;
	info.params.window_ticks = PANES;
	info.params.nr_sites = 1;
	info.params.protocol = DSW_PROTOCOL_TUNED;
	info.params.keep = 0;
	info.params.key_words = info.params.label_words = DSW_TEXT_KEY_WORDS;
	err = dsw_plan_init(&relay->plan, &info, 0, dsw_random_seed());
	if (!err)
		relay->native = dsw_sparse_alloc(block_bytes(relay));
	if (!relay->native) {
		free(relay);
		return err ?: -ENOMEM;
	}
	narrow_budget(&relay->plan.budget, setup->host_eps_ppb);

	relay->setup = *setup;
	relay->ring.bytes = sizeof(relay->ring_words);
	relay->ring.data = relay->ring_words;
	relay->native->plan = &relay->plan;
	relay->native->ring = &relay->ring;
	relay->site = &relay->native->site;
	relay->texts.dictionary.seed = dsw_random_seed();
	/* Two hosts' processes are not one for having the same number. */
	relay->local_keys =
		memchr(info.source.fields, DSW_FIELD_PID, DSW_FIELDS_MAX) ||
		memchr(info.source.fields, DSW_FIELD_TID, DSW_FIELDS_MAX);
	*out = relay;
	return 0;
}

void dsw_relay_close(struct dsw_relay *relay)
{
	if (!relay)
		return;
	dsw_dictionary_exit(&relay->texts.dictionary);
	dsw_sparse_free(relay->native, block_bytes(relay));
	free(relay);
}

static void emit(struct dsw_relay *relay, struct dsw_wire_record record,
		 const u64 *key)
{
	if (record.kind == DSW_RECORD_KEY) {
		record.key = dsw_text_key_text(&relay->texts, key);
		record.key_length = strlen(record.key);
		record.name = dsw_text_key_text(&relay->texts,
						key + DSW_TEXT_KEY_WORDS);
		record.name_length = strnlen(record.name, DSW_WIRE_NAME_MAX);
	}
	relay->setup.emit(relay->setup.context, &record);
}

/* A step sends at most one record, and leaves a copy of it in the site. */
static void run_rules(struct dsw_relay *relay, u64 first, u64 end)
{
	struct dsw_site *site = relay->site;
	const struct dsw_record *sent = &site->record;

	dsw_phase_enter(site, first);
	while (site->at.phase != end) {
		dsw_tick_step(0, &site);
		if (relay->ring.consumer == relay->ring.producer)
			continue;
		relay->ring.consumer = relay->ring.producer;
		emit(relay,
		     (struct dsw_wire_record){
			     .kind = sent->kind,
			     .arg = sent->arg,
			     .word = { sent->word[0], sent->word[1] } },
		     sent->word + 1);
	}
}

static void empty_keys(struct dsw_relay *relay)
{
	bool sweep = dsw_text_keys_crowded(&relay->texts);
	struct dsw_site *site = relay->site;

	for (u32 i = 1; i <= site->nr_entries; i++) {
		struct dsw_entry *entry = dsw_at(site, entries, i);

		if (entry->count) {
			entry->count = 0;
			dsw_entry_put(site, entry);
		}
		if (sweep && entry->told) {
			dsw_text_key_mark(&relay->texts, entry->key);
			dsw_text_key_mark(&relay->texts,
					  entry->key + DSW_TEXT_KEY_WORDS);
		}
	}
	if (sweep)
		dsw_text_keys_sweep(&relay->texts);
}

static int keep_key(struct dsw_relay *relay, const struct dsw_answer_item *item)
{
	char qualified[DSW_WIRE_KEY_MAX + 1];
	const char *text = item->key;
	u64 key[DSW_KEY_WORDS] = {};
	int err;

	if (strlen(text) >= DSW_WIRE_KEY_MAX - DSW_HOST_ID_MAX)
		return dsw_error(
			-E2BIG,
			"a key has %zu bytes, and a fleet's have fewer than %d; shorten it",
			strlen(text), DSW_WIRE_KEY_MAX - DSW_HOST_ID_MAX);
	if (relay->local_keys) {
		snprintf(qualified, sizeof(qualified), "%s:%s",
			 relay->setup.host, text);
		text = qualified;
	}
	err = dsw_text_key_make(&relay->texts, text, key);
	if (!err)
		err = dsw_text_key_make(&relay->texts, item->name ?: "",
					key + DSW_TEXT_KEY_WORDS);
	if (!err)
		dsw_entry_get(relay->site, key)->count += item->count.low;
	return err;
}

static int fill_keys(struct dsw_relay *relay, const struct dsw_answer *answer)
{
	const struct dsw_summary *summary = &answer->summary;
	const struct dsw_bounds *total = &summary->total;
	u64 room = PANES * relay->plan.keys_per_pane;
	struct dsw_sums *window = &relay->site->window;
	u64 error = summary->others_high;
	int err = 0;

	empty_keys(relay);
	for (u32 i = 0; !err && i < summary->nr_items; i++) {
		const struct dsw_bounds *count = &answer->items[i].count;
		u64 kept = i < room ? count->low : 0;

		error = max_t(u64, error, count->high - kept);
		if (kept)
			err = keep_key(relay, &answer->items[i]);
	}

	/* Bounds are even but for lost weight, which the root adds again. */
	window->total = total->estimate;
	window->lost = dsw_sub_sat(total->high - total->estimate,
				   total->estimate - total->low);
	window->error = window->kept_error = dsw_sub_sat(error, window->lost);
	return err;
}

/* The bins' masses are far finer than a count of values, so ranks use those. */
static void report_values(struct dsw_relay *relay,
			  const struct dsw_answer *answer)
{
	u32 count = relay->plan.has_values ? answer->summary.nr_bins : 0;
	u64 *histogram = dsw_at(relay->site, histogram, 0);

	relay->site->window.values = 0;
	for (u32 i = 0; i < count; i++) {
		histogram[dsw_bucket(answer->bins[i].low)] =
			answer->bins[i].mass;
		relay->site->window.values += answer->bins[i].mass;
	}
	dsw_grid_begin(relay->site);
	run_rules(relay, DSW_PHASE_GRID_DRAFT, DSW_PHASE_IDLE);
	for (u32 i = 0; i < count; i++)
		histogram[dsw_bucket(answer->bins[i].low)] = 0;
}

int dsw_relay_update(struct dsw_relay *relay, const struct dsw_answer *answer)
{
	int err = fill_keys(relay, answer);

	if (err)
		return err;
	relay->site->window.values = answer->summary.values.estimate;
	run_rules(relay, DSW_PHASE_TOTALS, DSW_PHASE_GRID_DRAFT);
	report_values(relay, answer);
	return 0;
}

static void restate(struct dsw_relay *relay, u32 kind, u32 arg)
{
	const struct dsw_site *site = relay->site;
	struct dsw_wire_record record = {
		.kind = kind,
		.arg = arg,
		.word = { site->excess, site->lost },
	};

	relay->setup.emit(relay->setup.context, &record);
}

void dsw_relay_restate(struct dsw_relay *relay)
{
	struct dsw_site *site = relay->site;

	restate(relay, DSW_RECORD_TOTAL, site->total.rung);
	restate(relay, DSW_RECORD_VALUES, site->values.rung);
	restate(relay, DSW_RECORD_STATUS, site->reasons);
	for (u32 i = 1; i <= site->nr_entries; i++) {
		const struct dsw_entry *entry = dsw_at(site, entries, i);
		struct dsw_wire_record record = {
			.kind = DSW_RECORD_KEY,
			.word = { dsw_told_of(site, entry)->count }
		};

		if (entry->told)
			emit(relay, record, entry->key);
	}
	/* A new root has every point in bucket 0. */
	for (u32 i = 0; i < relay->plan.budget.nr_points; i++)
		if (dsw_point_told(site, i))
			restate(relay, DSW_RECORD_POINT,
				dsw_point_told(site, i));
}
