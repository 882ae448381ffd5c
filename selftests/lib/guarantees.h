/* SPDX-License-Identifier: GPL-2.0 */
/* Checks a JSON answer against counts that the test knows by other means. */
#ifndef TEST_GUARANTEES_H
#define TEST_GUARANTEES_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct test_count {
	const char *key;
	uint64_t count;
};

struct test_value {
	uint64_t value;
	uint64_t count;
};

struct test_truth {
	double eps; /* 0 is 0.01 */
	double phi; /* 0 is twice eps */
	bool tail;
	const struct test_count *counts; /* exact, each key once */
	size_t nr_counts;
	const struct test_value *values; /* NULL: quantiles go unchecked */
	size_t nr_values;
	/*
	 * The most that the keys missing from the table add up to, and the most
	 * values missing from theirs: a workload's own start-up, say.
	 */
	uint64_t others;
};

/*
 * Checks "guaranteed", the total, every key, others_high, the order, the
 * frequent flags and the quantiles. The answer must list all rows. Gives the
 * number of violations, and describes each on stderr.
 */
int test_check_answer(const json_t *answer, const struct test_truth *truth);

/* A test_condition: the answer meets every guarantee against @truth. */
bool test_answer_meets(const json_t *answer, void *truth);

/* A test_condition: the window is empty. */
bool test_answer_is_empty(const json_t *answer, void *unused);

/* Gives the entry of "items" for @key, or NULL. */
json_t *test_answer_item(const json_t *answer, const char *key);

/* Gives the integer @name of @object, or -1 if there is none. */
int64_t test_json_integer(const json_t *object, const char *name);

#endif /* TEST_GUARANTEES_H */
