// SPDX-License-Identifier: GPL-2.0
/*
 * Where the truth is known only as a range, a violation is an answer that is
 * wrong for all of that range. Nothing here comes from the code under test.
 */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "guarantees.h"

/* Holds any 64-bit count exactly. */
typedef long double real;

/* Absorbs the rounding of a decimal fraction times a count. */
#define ROUNDING 1e-6L

struct check {
	const struct test_truth *truth;
	real eps, phi;
	real total_min, total_max;
	bool quiet;
	int violations;
};

static void __attribute__((format(printf, 3, 4)))
require(struct check *check, bool holds, const char *format, ...)
{
	va_list args;

	if (holds)
		return;
	check->violations++;
	if (check->quiet)
		return;
	va_start(args, format);
	fputs("# violation: ", stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
	va_end(args);
}

int64_t test_json_integer(const json_t *object, const char *name)
{
	const json_t *field = json_object_get(object, name);

	return json_is_integer(field) ? json_integer_value(field) : -1;
}

static const char *key_of(const json_t *item)
{
	return json_string_value(json_object_get(item, "key")) ?: "";
}

json_t *test_answer_item(const json_t *answer, const char *key)
{
	json_t *item;
	size_t i;

	json_array_foreach(json_object_get(answer, "items"), i, item)
		if (!strcmp(key_of(item), key))
			return item;
	return NULL;
}

static void check_bounds(struct check *check, const char *name,
			 const json_t *bounds, real min, real max)
{
	real estimate = test_json_integer(bounds, "estimate");
	real low = test_json_integer(bounds, "low");
	real high = test_json_integer(bounds, "high");
	real error = check->eps * check->total_max + ROUNDING;

	require(check, low >= 0 && low <= max && high >= min && low <= high,
		"%s: [%.0Lf, %.0Lf] misses the truth, %.0Lf to %.0Lf", name,
		low, high, min, max);
	require(check, high - low <= 2 * error + 2,
		"%s: [%.0Lf, %.0Lf] is too wide", name, low, high);
	require(check,
		estimate >= 0 && estimate >= min - error &&
			estimate <= max + error,
		"%s: estimate %.0Lf is over %.1Lf from %.0Lf to %.0Lf", name,
		estimate, error, min, max);
}

static void check_item(struct check *check, const json_t *item)
{
	const struct test_truth *truth = check->truth;
	const char *key = key_of(item);
	real min = 0, max = truth->others;

	for (size_t i = 0; i < truth->nr_counts; i++)
		if (!strcmp(truth->counts[i].key, key))
			min = max = truth->counts[i].count;
	check_bounds(check, key, item, min, max);
	if (json_is_true(json_object_get(item, "frequent")))
		require(check,
			max + ROUNDING >=
				(check->phi - check->eps) * check->total_min,
			"%s: flagged with only %.0Lf", key, max);
	else
		require(check,
			!min || min + ROUNDING < check->phi * check->total_max,
			"%s: not flagged with %.0Lf", key, min);
}

static void check_keys(struct check *check, const json_t *answer)
{
	const json_t *items = json_object_get(answer, "items");
	real others_high = test_json_integer(answer, "others_high");
	int64_t previous = INT64_MAX;
	json_t *item;
	size_t i;

	require(check, json_is_array(items) && others_high >= 0,
		"items or others_high is missing");
	json_array_foreach(items, i, item) {
		int64_t estimate = test_json_integer(item, "estimate");

		require(check, estimate <= previous, "%s: out of order",
			key_of(item));
		require(check, test_answer_item(answer, key_of(item)) == item,
			"%s: listed twice", key_of(item));
		previous = estimate;
		check_item(check, item);
	}
	for (i = 0; i < check->truth->nr_counts; i++) {
		const struct test_count *known = &check->truth->counts[i];
		real count = known->count;

		if (test_answer_item(answer, known->key))
			continue;
		require(check,
			count <= others_high &&
				count <= check->eps * check->total_max +
						 ROUNDING,
			"%s: unlisted with %.0Lf; others_high is %.0Lf",
			known->key, count, others_high);
	}
}

static void check_quantile(struct check *check, const json_t *quantile)
{
	const struct test_truth *truth = check->truth;
	real q = json_number_value(json_object_get(quantile, "phi"));
	real low = test_json_integer(quantile, "low");
	real high = test_json_integer(quantile, "high");
	real n = 0, below = 0, within = 0, error = check->eps;

	for (size_t i = 0; i < truth->nr_values; i++) {
		const struct test_value *known = &truth->values[i];

		n += known->count;
		if (known->value < low)
			below += known->count;
		else if (known->value <= high)
			within += known->count;
	}
	if (truth->tail && q > 0.9L && q <= 0.999L + ROUNDING)
		error *= 10 * (1 - q);
	error = error * (n + truth->others) + truth->others + ROUNDING;
	require(check,
		low >= 0 && low <= high &&
			(low < 2048 ? low == high : 100 * high <= 101 * low),
		"quantile %.3Lf: [%.0Lf, %.0Lf] is too wide", q, low, high);
	require(check,
		below <= q * n + error && below + within >= q * n - error,
		"quantile %.3Lf: [%.0Lf, %.0Lf] has ranks %.0Lf to %.0Lf of %.0Lf",
		q, low, high, below, below + within, n);
}

static void check_quantiles(struct check *check, const json_t *answer)
{
	const json_t *quantiles = json_object_get(answer, "quantiles");
	const struct test_truth *truth = check->truth;
	bool any = false;
	json_t *quantile;
	size_t i;

	for (i = 0; i < truth->nr_values; i++)
		any |= truth->values[i].count > 0;
	if (any)
		require(check, json_array_size(quantiles), "no quantiles");
	else
		require(check, truth->others || !json_array_size(quantiles),
			"quantiles of no values");
	json_array_foreach(quantiles, i, quantile)
		check_quantile(check, quantile);
}

static int count_violations(const json_t *answer,
			    const struct test_truth *truth, bool quiet)
{
	struct check check = { .truth = truth, .quiet = quiet };

	check.eps = truth->eps > 0 ? truth->eps : 0.01L;
	check.phi = truth->phi > 0 ? truth->phi : 2 * check.eps;
	for (size_t i = 0; i < truth->nr_counts; i++)
		check.total_min += truth->counts[i].count;
	check.total_max = check.total_min + truth->others;

	require(&check, json_is_true(json_object_get(answer, "guaranteed")),
		"the answer is not guaranteed");
	check_bounds(&check, "total", json_object_get(answer, "total"),
		     check.total_min, check.total_max);
	check_keys(&check, answer);
	if (truth->values)
		check_quantiles(&check, answer);
	return check.violations;
}

int test_check_answer(const json_t *answer, const struct test_truth *truth)
{
	int violations = count_violations(answer, truth, false);

	if (violations && answer) {
		fputs("# in: ", stderr);
		json_dumpf(answer, stderr, JSON_COMPACT);
		fputc('\n', stderr);
	}
	return violations;
}

bool test_answer_meets(const json_t *answer, void *truth)
{
	return !count_violations(answer, truth, true);
}

bool test_answer_is_empty(const json_t *answer, void *unused)
{
	return !test_json_integer(json_object_get(answer, "total"), "high") &&
	       !json_array_size(json_object_get(answer, "items")) &&
	       !json_array_size(json_object_get(answer, "quantiles"));
}
