// SPDX-License-Identifier: GPL-2.0
#include <dsw/budget.h>
#include <dsw/prefix.h>

static bool keep_valid(const struct dsw_params *params)
{
	u32 known = DSW_KEEP_SUMS;

	if (params->flags & DSW_PARAM_VALUES)
		known |= DSW_KEEP_QUANTILES;
	if (params->protocol != DSW_PROTOCOL_FINE)
		known = 0;
	return !(params->keep & ~known) &&
	       dsw_sum_slot(params->keep, DSW_KEEP_QUANTILES << 1) <=
		       DSW_SUMS_MAX;
}

/* A pair's name has no room for more ways than the least eps brings. */
static bool prefix_valid(const struct dsw_params *params)
{
	return !params->prefix_word ||
	       (params->prefix_word + 2 <= params->key_words &&
		params->protocol == DSW_PROTOCOL_FINE &&
		(!(params->keep & DSW_KEEP_QUANTILES) ||
		 params->eps_ppb >= DSW_LEVELS * DSW_EPS_MIN_PPB));
}

static bool params_valid(const struct dsw_params *params)
{
	return params->eps_ppb >= DSW_EPS_MIN_PPB &&
	       params->eps_ppb <= DSW_EPS_MAX_PPB &&
	       params->phi_ppb >= params->eps_ppb &&
	       params->phi_ppb <= DSW_PPB &&
	       params->window_ticks <= DSW_TICKS_MAX && params->nr_sites &&
	       params->nr_sites <= DSW_SITES_MAX &&
	       !(params->flags & ~(DSW_PARAM_VALUES | DSW_PARAM_TAIL)) &&
	       params->protocol <= DSW_PROTOCOL_FINE && keep_valid(params) &&
	       prefix_valid(params) && params->key_words &&
	       params->key_words + params->label_words <= DSW_KEY_WORDS;
}

static void add_fine(struct dsw_budget *budget, const struct dsw_params *params)
{
	budget->fine = 1;
	budget->key_band = budget->sum_band = div64_u64(budget->eps * 45, 100);
	budget->pair_band = div64_u64(budget->eps, 3);
	budget->rest_slack = div64_u64(budget->eps, 5);
	budget->rest_limit = div64_u64(budget->eps * 775, 1000);
	budget->heavy_keys = (DSW_PPB + params->eps_ppb - 1) / params->eps_ppb;
	budget->heavy_keys *= budget->levels;
	budget->pane_keys = 4 * budget->heavy_keys;
	budget->max_keys = 13 * budget->heavy_keys;
	budget->has_pairs = !!(params->keep & DSW_KEEP_QUANTILES);
	budget->nr_sums = dsw_sum_slot(params->keep, DSW_KEEP_QUANTILES) +
			  budget->has_pairs;
}

int dsw_budget_init(struct dsw_budget *budget, const struct dsw_params *params)
{
	u32 levels = params->prefix_word ? DSW_LEVELS : 1;
	u64 eps, lambda, most_on;

	if (!params_valid(params))
		return -EINVAL;

	eps = div64_u64(dsw_fraction(params->eps_ppb), levels);
	lambda = div64_u64(eps, 24);
	*budget = (struct dsw_budget){
		.eps = eps,
		.total_band = lambda,
		.key_slack = div64_u64(eps * 455, 1000),
		.key_step = 9 * lambda,
		.key_off = 3 * lambda,
		.levels = levels,
		.prefix_word = params->prefix_word,
		.tail = !!(params->flags & DSW_PARAM_TAIL),
		.paper = params->protocol == DSW_PROTOCOL_PAPER ||
			 params->protocol == DSW_PROTOCOL_SIMPLE,
	};
	if (budget->paper) {
		budget->key_sketch = div64_u64(eps * 7, 100);
		budget->key_cut = lambda;
		budget->cell = eps / 4;
		budget->value_cut = div64_u64(eps, 20);
	} else {
		budget->key_sketch = budget->key_slack - budget->key_off;
		budget->key_cut = eps / 4;
		budget->cell = eps * levels;
		budget->point_first = 1;
		budget->point_last = 33;
		budget->value_cut = div64_u64(budget->cell * 6, 40);
	}
	/* The scale of a rank error grows this much across one cell. */
	if (budget->tail)
		budget->value_cut = div64_u64(budget->value_cut << 32,
					      DSW_ONE + 8 * budget->cell);
	if (params->flags & DSW_PARAM_VALUES)
		budget->nr_points = dsw_cell_count(budget->cell, budget->tail);

	/* Rungs at most half a band apart, so a fresh report has room. */
	budget->ladder_bits = dsw_bit_length(div64_u64(DSW_ONE, lambda)) + 2;

	/*
	 * The simple algorithm has no Off, so its keys have no bound. Here it
	 * borrows Off once it has eight times as many as AC can have. Within
	 * a tick, every Up may come before every Off.
	 */
	most_on = div64_u64(DSW_ONE + 2 * lambda, budget->key_off) + 1;
	if (params->protocol == DSW_PROTOCOL_SIMPLE)
		budget->off_above = 8 * most_on;
	budget->max_keys = budget->off_above + 2 * most_on;
	budget->pane_keys = div64_u64(DSW_ONE, budget->key_cut) + 1;
	if (params->protocol == DSW_PROTOCOL_FINE)
		add_fine(budget, params);
	return 0;
}
