// SPDX-License-Identifier: GPL-2.0
/*
 * The root, from the ring to the queries. Eight bytes pick its parameters; the
 * rest are steps that write raw bytes or nearly right records into the ring.
 * The root is one block, in which ASan sees no overrun, so until raw bytes come
 * its sums are also checked against a table of the last reports.
 */
#include <assert.h>
#include <dsw/prefix.h>
#include <stdint.h>
#include <stdlib.h>

#include "fake_ring.h"
#include "root/ring.h"

#define SITES 8 /* it takes seven to have more keys than a snapshot lists */
#define KEYS 1024
#define HEAD_BYTES 8
#define STEP_BYTES 8
#define STEP_REPEAT 0xfd
#define STEP_RAW 0xfe
#define STEP_ASK 0xff
/* In records. It is just enough to fill a snapshot's key bins. */
#define WORK_MAX 18000

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

struct trial {
	struct fake_ring fake;
	struct dsw_ring ring;
	struct dsw_root *root;
	u64 told[KEYS][SITES];
	u8 tellers[KEYS]; /* a bit for each site that ever had the key */
	u32 nr_keys; /* no higher number has been sent */
	u32 active; /* a bit for each site */
	u32 work;
	bool modelled;
};

/* What a repeat adds to the numbers in a step. */
struct shift {
	u32 site, key, rung, count;
};

static struct dsw_params params_of(const u8 *data)
{
	u32 eps_ppb = DSW_EPS_MAX_PPB / (1 + data[0] % 16);
	u32 protocol = (data[1] >> 4) % 4, flags = data[1] >> 2 & 3;
	u32 keep = (data[4] & DSW_KEEP_SUMS) |
		   (flags & DSW_PARAM_VALUES ? DSW_KEEP_QUANTILES : 0);
	u32 key_words = 1 + data[2] % 6;
	bool tree = protocol == DSW_PROTOCOL_FINE && key_words > 2 &&
		    data[1] >> 7;

	return (struct dsw_params){
		.eps_ppb = eps_ppb,
		.phi_ppb = eps_ppb,
		.nr_sites = 1 + (data[0] >> 4) % SITES,
		.nr_active_sites = data[3] % SITES,
		.flags = flags,
		.protocol = protocol,
		.keep = protocol == DSW_PROTOCOL_FINE ? keep : 0,
		.key_words = key_words,
		.label_words = (data[2] >> 4) % 3,
		.prefix_word = tree ? 1 + data[1] % 4 % (key_words - 2) : 0,
	};
}

static bool within_limits(const struct dsw_params *params)
{
	bool fine = params->protocol == DSW_PROTOCOL_FINE;
	bool pairs = params->keep & DSW_KEEP_QUANTILES;

	if (params->keep &&
	    (!fine || params->keep & ~(DSW_KEEP_SUMS | DSW_KEEP_QUANTILES) ||
	     __builtin_popcount(params->keep) > DSW_SUMS_MAX ||
	     (pairs && !(params->flags & DSW_PARAM_VALUES))))
		return false;
	if (params->prefix_word &&
	    (!fine || params->prefix_word + 1 >= params->key_words ||
	     (pairs && params->eps_ppb / DSW_LEVELS < DSW_EPS_MIN_PPB)))
		return false;
	return params->eps_ppb >= DSW_EPS_MIN_PPB &&
	       params->eps_ppb <=
		       min_t(u32, params->phi_ppb, DSW_EPS_MAX_PPB) &&
	       params->phi_ppb <= DSW_PPB &&
	       params->window_ticks <= DSW_TICKS_MAX &&
	       params->nr_sites - 1 < DSW_SITES_MAX &&
	       params->flags <= (DSW_PARAM_VALUES | DSW_PARAM_TAIL) &&
	       params->protocol <= DSW_PROTOCOL_FINE && params->key_words &&
	       params->key_words + params->label_words <= DSW_KEY_WORDS;
}

/* Spoils two bytes. No such root is made, as a valid one may be huge. */
static void check_limits(struct dsw_params params, const u8 *spoil)
{
	memcpy((u8 *)&params + spoil[0] % offsetof(struct dsw_params, reserved),
	       spoil + 1, 2);
	assert(!dsw_root_bytes(&params) == !within_limits(&params));
}

/* Small numbers, huge ones and, wrapped, negative ones. */
static u64 number_of(const u8 *bytes)
{
	return (u64)(s64)(signed char)bytes[0] << bytes[1] % 64;
}

/*
 * In a tree, a key's number is a level, one bit for each byte of an address, a
 * family and a port. An IPv4 prefix has several numbers; this gives the lowest.
 */
static u32 key_number(const struct trial *trial, u32 number)
{
	number %= KEYS;
	if (trial->root->params.prefix_word && (number >> 6 & 3) == 2)
		number &= ~(15U << 2) | 15U >> number % DSW_LEVELS << 2;
	return number;
}

static void set_key(const struct trial *trial, u64 *key, u32 number)
{
	union dsw_packet_head head = { { .family = (number >> 6 & 3) << 1,
					 .sport = number >> 8 } };
	u32 word = trial->root->params.prefix_word;

	if (!word) {
		key[number % trial->root->params.key_words] = number;
		return;
	}
	key[0] = head.word;
	key[word] = (number >> 2 & 15) * 0x204081ULL & 0x01010101;
	if (number % DSW_LEVELS)
		dsw_prefix_widen(key, word, number % DSW_LEVELS);
}

static void note_key(struct trial *trial, u32 site, u32 number, u64 count)
{
	trial->nr_keys = max_t(u32, trial->nr_keys, number + 1);
	/* What is not IP has no prefixes. */
	if (trial->root->params.prefix_word && number % DSW_LEVELS &&
	    !(number >> 6 & 3))
		return;
	trial->told[number][site] = count;
	trial->tellers[number] |= 1 << site;
}

/* A ticker would stop at a failure. Going on reaches more states. */
static enum dsw_failure drain(struct trial *trial)
{
	enum dsw_failure failure = dsw_ring_drain(&trial->ring, trial->root);

	if (failure)
		trial->ring.position = *trial->fake.producer &= ~7ULL;
	trial->work++;
	return failure;
}

static void send_record(struct trial *trial, const u8 *step, struct shift shift)
{
	u32 kind = step[0] % 12, site = (step[1] + shift.site) % SITES;
	u32 number = key_number(trial, step[2] + shift.key);
	const struct dsw_root *root = trial->root;
	u32 arg = number_of(step + 2), words = 1;
	u64 record[2 + DSW_RECORD_WORDS] = {};

	record[2] = number_of(step + 4) + shift.count;
	if (kind == DSW_RECORD_KEY) {
		arg = step[3] == 1;
		set_key(trial, record + 3, number);
		words += root->params.key_words;
		for (u32 i = 0; i < root->params.label_words; i++)
			record[2 + words++] = (number * SITES + site) << i;
		for (u32 i = 0; i < root->budget.nr_sums; i++)
			record[2 + words++] = number_of(step + 6) >> i;
	} else if (kind == DSW_RECORD_PAIR) {
		arg = (step[3] << step[6] % 2) + shift.rung;
		set_key(trial, record + 3, number);
		words += root->params.key_words;
	} else if (kind == DSW_RECORD_POINT) {
		arg = (step[2] << step[3] % 7) << 16 | step[4] << step[5] % 7;
		words = 0;
	} else if (kind == DSW_RECORD_STATUS || kind == DSW_RECORD_SLACKS ||
		   kind == DSW_RECORD_SETTLED) {
		record[3] = number_of(step + 6);
		words = kind == DSW_RECORD_SETTLED ? 3 : 2;
	}
	record[0] = DSW_RECORD_BYTES(words);
	record[1] = HEAD(site, kind, arg);
	fake_ring_write(&trial->fake, record, 2 + words);
	if (drain(trial))
		return;
	if (kind != DSW_RECORD_STATUS)
		trial->active |= 1 << site;
	assert((u32)__builtin_popcount(trial->active) <=
	       dsw_active_sites(&root->params));
	assert(root->sites[site].nr_pairs <= DSW_SITE_PAIRS);
	assert(root->nr_pairs <=
	       dsw_active_sites(&root->params) * DSW_SITE_PAIRS);
	if (kind == DSW_RECORD_KEY)
		note_key(trial, site, number, record[2]);
}

/*
 * Sends @step for so many sites, keys and rungs. The next two bytes of @repeat
 * say how far apart the sites' keys start, and how counts rise from key to key.
 */
static void repeat_record(struct trial *trial, const u8 *repeat, const u8 *step)
{
	u32 sites = 1 + repeat[1] % SITES, keys = 1 + repeat[2];
	u32 rungs = step[0] % 12 == DSW_RECORD_PAIR ? 1 + repeat[3] : 1;

	for (u32 i = 0; i < sites * keys * rungs && trial->work < WORK_MAX;
	     i++) {
		struct shift shift = { .site = i / rungs / keys,
				       .rung = i % rungs };

		shift.key = shift.site * repeat[4] + i / rungs % keys;
		shift.count = shift.key * repeat[5];
		send_record(trial, step, shift);
	}
}

static void check_bounds(const struct dsw_bounds *bounds)
{
	assert(bounds->low <= bounds->estimate);
	assert(bounds->estimate <= bounds->high);
}

/* A label is whole, and came with its key from one of the sites. */
static void check_label(const struct trial *trial, u32 number, const u64 *key)
{
	const u64 *label = key + trial->root->params.key_words;

	for (u32 i = 0; i < trial->root->params.label_words; i++) {
		assert(label[i] == label[0] << i && *label / SITES == number);
		assert(trial->tellers[number] & 1 << *label % SITES);
	}
}

static void check_keys(const struct trial *trial, u32 phi_ppb)
{
	for (u32 i = 0; i <= trial->nr_keys; i++) {
		u32 number = key_number(trial, i);
		struct dsw_item item = {};
		u64 sum = 0;

		if (i < trial->nr_keys && !trial->tellers[i])
			continue;
		set_key(trial, item.key, number);
		for (int site = 0; site < SITES; site++)
			if (__builtin_add_overflow(
				    sum, trial->told[number][site], &sum))
				sum = U64_MAX;
		assert(!dsw_root_count(trial->root, phi_ppb, &item));
		assert(sum <= item.count.high);
		if (!item.count.estimate)
			continue;
		assert(item.count.estimate == sum);
		check_label(trial, number, item.key);
	}
}

static bool is_kept(u32 keep, u32 column)
{
	for (u32 bit = 1; bit & DSW_KEEP_SUMS; bit <<= 1)
		if (column == DSW_COLUMN_SUM(bit))
			return keep & bit;
	return column <= DSW_PPB && keep & DSW_KEEP_QUANTILES;
}

static void check_columns(const struct dsw_root *root, struct dsw_view view)
{
	const struct dsw_key_bin *bins = view.key_bins;
	const struct dsw_bounds *cells = view.cells;
	const u32 *columns = view.columns;

	assert(view.summary.nr_key_bins <= root->snapshot.max_key_bins);
	for (u32 i = 0; i < view.nr_cells; i++)
		if (columns[i % view.nr_columns] > DSW_PPB)
			check_bounds(&cells[i]);
	for (u32 i = 0; i < view.nr_key_bins; i++) {
		check_bounds(&bins[i].count);
		assert(bins[i].item < view.summary.nr_items);
		assert(!i || bins[i - 1].item < bins[i].item ||
		       bins[i - 1].high < bins[i].low);
	}
}

/* Asks for all that are kept, and maybe one more, with room for some cells. */
static void ask_for_columns(const struct dsw_root *root, const u8 *step)
{
	u32 columns[DSW_COLUMNS_MAX], room = 255 - step[2], rows = 0;
	u32 keep = root->params.keep, extra = number_of(step + 4);
	struct dsw_view view = {
		.columns = columns,
		.cells = malloc(room * sizeof(*view.cells)),
		.nr_cells = room,
		.key_bins = malloc(room * sizeof(*view.key_bins)),
		.nr_key_bins = room,
	};
	int err;

	for (u32 left = keep; left; left &= left - 1)
		columns[view.nr_columns++] =
			left & DSW_KEEP_SUMS ? DSW_COLUMN_SUM(left & -left) :
					       DSW_PPB / 255 * step[1];
	if (step[3] & 2)
		extra = DSW_COLUMN_SUM(extra);
	if (step[3] & 1)
		columns[view.nr_columns++] = extra;
	err = dsw_root_query(root, 0, &view);
	assert(err == (step[3] & 1 && !is_kept(keep, extra) ? -EINVAL : 0));
	if (!err) {
		if (view.nr_columns)
			rows = min_t(u32, room / view.nr_columns,
				     1 + view.summary.nr_items);
		assert(view.nr_cells == rows * view.nr_columns);
		check_columns(root, view);
	}
	free(view.cells);
	free(view.key_bins);
}

static void check_items(const struct dsw_root *root, u32 phi_ppb,
			const struct dsw_view *view)
{
	for (u32 i = 0; i < view->nr_items; i++) {
		const struct dsw_item *item = &view->items[i];
		struct dsw_item counted = {};

		check_bounds(&item->count);
		assert(!i || item->count.estimate <= item[-1].count.estimate);
		memcpy(counted.key, item->key, sizeof(item->key));
		assert(!dsw_root_count(root, phi_ppb, &counted));
		assert(!memcmp(&counted, item, sizeof(counted)));
	}
}

static void publish_and_ask(struct trial *trial, const u8 *step)
{
	static struct dsw_item items[64];
	static struct dsw_bin bins[64];
	u32 phi_ppb = DSW_PPB / 250 * step[1];
	struct dsw_quantile quantiles[] = { { .phi_ppb = phi_ppb },
					    { .phi_ppb = DSW_PPB } };
	const struct dsw_snapshot *snapshot = &trial->root->snapshot;
	bool valid = !phi_ppb || (phi_ppb >= trial->root->params.eps_ppb &&
				  phi_ppb <= DSW_PPB);
	struct dsw_site_info sites[SITES];
	struct dsw_view view = {
		.items = items,
		.nr_items = ARRAY_SIZE(items),
		.quantiles = quantiles,
		.nr_quantiles = ARRAY_SIZE(quantiles),
		.bins = bins,
		.nr_bins = ARRAY_SIZE(bins),
		.sites = sites,
		.nr_sites = SITES,
	};

	trial->work += 500 + 8 * trial->root->keys.used + trial->root->nr_pairs;
	dsw_root_publish(trial->root, 1, 1, 0);
	assert(snapshot->summary.nr_items <= snapshot->max_items);
	assert(snapshot->summary.nr_bins <= snapshot->max_bins);
	if (trial->modelled)
		check_keys(trial, valid ? phi_ppb : 0);
	ask_for_columns(trial->root, step);
	assert(!dsw_root_count(trial->root, phi_ppb, items) == valid);
	assert(!dsw_root_query(trial->root, phi_ppb, &view) == valid);
	if (!valid)
		return;
	check_bounds(&view.summary.total);
	check_bounds(&view.summary.values);
	assert(quantiles[0].low <= quantiles[1].low);
	check_items(trial->root, phi_ppb, &view);
	for (u32 i = 1; i < view.nr_bins; i++)
		assert(bins[i - 1].high < bins[i].low);
	for (u32 i = 0; i < view.nr_sites; i++)
		assert(sites[i].nr_keys <= trial->root->budget.max_keys);
}

static void run_steps(struct trial *trial, const u8 *data, size_t size)
{
	for (size_t at = 0; at + STEP_BYTES <= size && trial->work < WORK_MAX;
	     at += STEP_BYTES) {
		size_t left = (size - at) / STEP_BYTES - 1;
		const u8 *step = data + at;

		if (step[0] == STEP_ASK) {
			publish_and_ask(trial, step);
		} else if (step[0] == STEP_RAW) {
			size_t count = min_t(size_t, step[1], left);
			u64 words[256];

			memcpy(words, step + STEP_BYTES, 8 * count);
			fake_ring_write(&trial->fake, words, count);
			*trial->fake.producer += number_of(step + 2);
			at += 8 * count;
			trial->modelled = false;
			drain(trial);
		} else if (step[0] == STEP_REPEAT && left) {
			at += STEP_BYTES;
			repeat_record(trial, step, data + at);
		} else {
			send_record(trial, step, (struct shift){});
		}
	}
	publish_and_ask(trial, (const u8[STEP_BYTES]){});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct trial trial = { .modelled = true };
	unsigned long consumer;
	struct dsw_params params;
	u64 producer;

	if (size < HEAD_BYTES)
		return 0;
	params = params_of(data);
	check_limits(params, data + 5);
	if (!within_limits(&params))
		return 0;
	producer = -8ULL * data[3];
	trial.fake = (struct fake_ring){ .producer = &producer,
					 .data = calloc(1, FAKE_RING_BYTES) };
	trial.ring = (struct dsw_ring){ &consumer, (unsigned long *)&producer,
					trial.fake.data, FAKE_RING_BYTES,
					producer };
	trial.root =
		dsw_root_init(calloc(1, dsw_root_bytes(&params)), &params, 1);
	run_steps(&trial, data + HEAD_BYTES, size - HEAD_BYTES);
	free(trial.root);
	free(trial.fake.data);
	return 0;
}
