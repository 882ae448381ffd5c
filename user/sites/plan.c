// SPDX-License-Identifier: GPL-2.0
/* Sizes a site for its parameters and lays its memory out. */
#include <dsw/plan.h>

#include "common/error.h"
#include "site/site.h"

#define CACHE_LINE 128 /* the largest among the targets */
#define SETS_MIN 64
#define REPLAY_WEIGHT (1ULL << 34)
#define TERABIT_BYTES_PER_NS 125
#define SHORTEST_CALL_NS 10

/*
 * Ten ways for each key that a pane can keep. Nine such keys then share a set,
 * which is what it takes to pass the budget, in about one pane in 10^5 at worst.
 */
#define WAYS_PER_KEPT_KEY 10

/* Eight ways for each pair that a pane can keep. */
#define PAIR_SETS DSW_PANE_PAIRS

struct layout {
	u64 used;
	u64 reach; /* how far masked indexes can point */
};

static u64 round_to_power(u64 x)
{
	return x <= 1 ? 1 : 1ULL << dsw_bit_length(x - 1);
}

static struct dsw_region place(struct layout *layout, u64 count, u64 stride)
{
	struct dsw_region region = {
		.offset = ALIGN(layout->used, CACHE_LINE),
		.mask = round_to_power(count) - 1,
		.stride = stride,
	};

	layout->used = region.offset + count * stride;
	layout->reach = max_t(u64, layout->reach,
			      region.offset + (region.mask + 1) * stride);
	return region;
}

static u64 layout_bytes(const struct layout *layout)
{
	return ALIGN(max_t(u64, layout->used, layout->reach), CACHE_LINE);
}

static u64 bucket_bytes(const struct dsw_plan *plan)
{
	return plan->narrow_buckets ? sizeof(u32) : sizeof(u64);
}

static u64 lay_out_buffer(struct dsw_plan *plan)
{
	const struct dsw_budget *budget = &plan->budget;
	u64 ways = round_to_power(WAYS_PER_KEPT_KEY * plan->keys_per_pane);
	u64 sets = max_t(u64, ways / DSW_WAYS, SETS_MIN);
	struct layout layout = {
		.used = sizeof(struct dsw_buffer) +
			sets * sizeof(struct dsw_set),
	};

	if (plan->has_values) {
		plan->histogram_offset =
			place(&layout, plan->nr_buckets, bucket_bytes(plan))
				.offset;
		layout.reach = plan->histogram_offset +
			       (DSW_BUCKET_MASK + 1) * bucket_bytes(plan);
	}
	plan->set_mask = sets - 1;
	plan->way_bytes = DSW_WAY_BYTES(plan->all_words + budget->nr_sums +
					budget->has_pairs);
	plan->ways_offset =
		place(&layout, sets * DSW_WAYS, plan->way_bytes).offset;
	if (budget->nr_sums)
		plan->set_sums = place(&layout, sets, 8ULL * budget->nr_sums);
	if (budget->has_pairs) {
		plan->pair_sets =
			place(&layout, PAIR_SETS, sizeof(struct dsw_set));
		plan->pair_ways =
			place(&layout, PAIR_SETS, DSW_WAYS * DSW_WAY_BYTES(1));
	}
	return layout_bytes(&layout);
}

static void lay_out_pairs(struct dsw_plan *plan, struct layout *layout)
{
	plan->pair_counts =
		place(layout, plan->nr_panes * DSW_PANE_PAIRS, sizeof(u64));
	plan->pairs =
		place(layout, 1 + DSW_SITE_PAIRS, sizeof(struct dsw_pair));
	plan->pair_heads = place(layout, DSW_PANE_PAIRS, sizeof(u32));
}

/* Keys that are on but in no pane. The fine rule turns those Off at once. */
static u64 lingering_keys(const struct dsw_plan *plan)
{
	if (!plan->budget.fine)
		return plan->budget.max_keys;
	return min_t(u64, plan->budget.max_keys,
		     (plan->nr_buffers - 1) * plan->keys_per_pane);
}

/*
 * The keys that a purge can leave in a window of up to @weight, and one more
 * pane's. Documentation/protocol.rst derives it; 0.7 is a little over ln 2.
 */
static u64 keys_after_purge(const struct dsw_plan *plan, u64 weight)
{
	u64 heavy = plan->budget.heavy_keys;
	u64 fading = dsw_sub_sat(plan->nr_panes, 4);
	u64 log_tenths = 7 * dsw_bit_length(weight / (3 * heavy));

	return 3 * plan->keys_per_pane + heavy * (plan->nr_panes - 2) +
	       6 * heavy +
	       6 * heavy * fading * log_tenths / (20 * fading + log_tenths) + 1;
}

/*
 * The most weight that a site gains in a nanosecond, or 0 if there is no telling:
 * one call can claim gigabytes, or end an hour's wait.
 */
static u64 fastest_rate(const struct dsw_plan *plan,
			const struct dsw_source *source)
{
	if (!plan->weighted)
		return 1;
	if (source->kind == DSW_SOURCE_PACKETS &&
	    source->weight_unit == DSW_UNIT_BYTES)
		return TERABIT_BYTES_PER_NS * plan->budget.levels;
	return 0;
}

/*
 * A purge needs panes that are final, and no sums that it would blur. A limit on
 * their weight makes the table smaller still, and may let a count share its word
 * with its tag. A replay may be denser than any CPU, so there is room for
 * REPLAY_WEIGHT in the shortest tick.
 */
static void size_table(struct dsw_plan *plan, const struct dsw_info *info)
{
	u64 rate = fastest_rate(plan, &info->source), keys, tag_bits;
	u64 tick = U64_MAX, window = U64_MAX;

	plan->nr_entries =
		1 + plan->nr_panes * plan->keys_per_pane + lingering_keys(plan);
	if (!plan->budget.fine || plan->budget.nr_sums ||
	    plan->nr_buffers > 2 || plan->nr_panes <= 2)
		return;
	if (rate && info->params.tick_ns <= U64_MAX / rate / plan->nr_panes) {
		tick = rate * info->params.tick_ns;
		window = max_t(u64, tick * plan->nr_panes, REPLAY_WEIGHT);
	}
	keys = keys_after_purge(plan, window);
	tag_bits = DSW_RUNG_BITS + dsw_bit_length(keys);
	if (max_t(u64, tick, REPLAY_WEIGHT) > U64_MAX >> tag_bits) {
		keys = keys_after_purge(plan, U64_MAX);
		if (keys > U32_MAX >> DSW_RUNG_BITS)
			return;
		tag_bits = 0;
	}
	if (keys + 1 >= plan->nr_entries)
		return;
	plan->nr_entries = 1 + keys;
	plan->count_shift = tag_bits;
	plan->purges = 1;
}

/* The largest arrays come first, so that the others absorb their masks. */
static void lay_out_site(struct dsw_plan *plan)
{
	u64 sums = plan->budget.nr_sums;
	u64 words = plan->all_words + sums + plan->budget.has_pairs;
	u64 keys = plan->nr_panes * plan->keys_per_pane;
	u64 runs = plan->nr_panes * plan->runs_per_pane;
	struct layout layout = { .used = sizeof(struct dsw_site) };

	plan->entries = place(&layout, plan->nr_entries,
			      sizeof(struct dsw_entry) + 8 * words);
	if (plan->budget.has_pairs)
		lay_out_pairs(plan, &layout);
	plan->value_runs = place(&layout, runs, sizeof(u32));
	plan->histogram = place(&layout, plan->has_values ? DSW_BUCKETS : 0,
				bucket_bytes(plan));
	plan->key_counts = place(&layout, keys, 8 * (1 + sums));
	if (plan->purges)
		plan->marks = place(&layout,
				    ALIGN(plan->nr_entries, DSW_MARK_BLOCK),
				    sizeof(u32));
	if (!plan->count_shift)
		plan->key_tags = place(&layout, keys, sizeof(u32));
	plan->told = place(&layout, 1 + plan->budget.max_keys, 8 * (1 + sums));
	plan->panes = place(&layout, plan->nr_panes, sizeof(struct dsw_pane));
	plan->grid = place(&layout, 3ULL * plan->budget.nr_points, sizeof(u16));
	plan->heads = place(&layout, round_to_power(plan->nr_entries / 4),
			    sizeof(u32));
	plan->buffers = place(&layout, plan->nr_buffers, lay_out_buffer(plan));
	plan->site_bytes = layout_bytes(&layout);
}

static void place_sums(struct dsw_plan *plan, u32 keep)
{
	for (u32 kind = 0; kind < DSW_SUM_VALUES; kind++)
		if (keep >> kind & 1)
			plan->sum_places[kind] =
				1 + dsw_sum_slot(keep, 1U << kind);
	if (plan->budget.has_pairs)
		plan->sum_places[DSW_SUM_VALUES] = plan->budget.nr_sums;
}

/* A packet's length has 32 bits, in the kernel and in a capture. */
static u64 buckets_for(const struct dsw_source *source)
{
	if (source->kind == DSW_SOURCE_PACKETS &&
	    source->value_unit == DSW_UNIT_BYTES)
		return ALIGN(dsw_bucket(U32_MAX) + 1, DSW_BUCKET_BLOCK);
	return DSW_BUCKETS;
}

/* Whether no CPU can have 2^32 values in a window. Replays have no such pace. */
static bool has_few_values(const struct dsw_info *info)
{
	return info->source.kind == DSW_SOURCE_SYSCALLS &&
	       info->params.window_ticks &&
	       info->params.tick_ns / SHORTEST_CALL_NS <
		       U32_MAX / info->params.window_ticks;
}

static u64 runs_for(const struct dsw_plan *plan)
{
	u64 cut = plan->budget.value_cut;
	u64 runs = dsw_cell_count(cut, plan->budget.tail);

	/* Rounding can make a run lighter than its cell, or split a bucket. */
	return min_t(u64, runs + dsw_share(runs, 2 * cut), plan->nr_buckets) +
	       runs / 64 + 8;
}

int dsw_plan_init(struct dsw_plan *plan, const struct dsw_info *info,
		  u32 tardiness_ticks, u64 seed)
{
	const struct dsw_params *params = &info->params;
	const struct dsw_budget *budget = &plan->budget;

	*plan = (struct dsw_plan){
		.key_words = params->key_words,
		.all_words = params->key_words + params->label_words,
		.plain_words = params->label_words || params->keep ?
				       0 :
				       params->key_words,
		.small_keys = info->source.fields[0] == DSW_FIELD_SYSCALL &&
			      !info->source.fields[1],
		.has_values = !!(params->flags & DSW_PARAM_VALUES),
		.weighted = info->source.weight_unit != DSW_UNIT_EVENTS,
		.whole_stream = !params->window_ticks,
		/* The whole stream is two buffers that are never cleared. */
		.nr_panes = params->window_ticks ?: 2,
		.nr_buffers = 2 + (params->window_ticks ? tardiness_ticks : 0),
	};
	if (dsw_budget_init(&plan->budget, params) ||
	    plan->nr_buffers > plan->nr_panes + 1)
		return dsw_error(
			-EINVAL,
			"cannot plan %u sites of %u ticks: a setting is out of range; see --help",
			params->nr_sites, params->window_ticks);

	dsw_seed_init(&plan->seed, seed);
	plan->keys_per_pane = budget->pane_keys;
	place_sums(plan, params->keep);
	if (plan->has_values) {
		plan->nr_buckets = buckets_for(&info->source);
		plan->narrow_buckets = has_few_values(info);
		plan->runs_per_pane = runs_for(plan);
	}
	size_table(plan, info);
	lay_out_site(plan);
	return 0;
}
