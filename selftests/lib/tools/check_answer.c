// SPDX-License-Identifier: GPL-2.0
/*
 * test_check_answer() for shell tests, on one answer from standard input:
 *
 *   check_answer [--eps E] [--phi P] [--tail] [--others N]
 *                [--value VALUE=COUNT]... [--first] [KEY=COUNT]...
 *
 * With --first there is an answer on each line, and it prints the number of the
 * first that passes.
 */
#include <err.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "guarantees.h"

static uint64_t parse_count(const char *text)
{
	char *end;
	uint64_t count = strtoull(text, &end, 10);

	if (end == text || *end)
		errx(2, "'%s' is not a count", text);
	return count;
}

/* Cuts "NAME=COUNT" down to its name and gives the count. */
static uint64_t split(char *pair)
{
	char *equals = strrchr(pair, '=');

	if (!equals)
		errx(2, "'%s' has no =COUNT", pair);
	*equals = '\0';
	return parse_count(equals + 1);
}

static void parse_options(int argc, char **argv, struct test_truth *truth,
			  struct test_value *values, bool *first)
{
	static const struct option options[] = {
		{ "eps", required_argument, NULL, 'e' },
		{ "phi", required_argument, NULL, 'p' },
		{ "tail", no_argument, NULL, 't' },
		{ "others", required_argument, NULL, 'o' },
		{ "value", required_argument, NULL, 'v' },
		{ "first", no_argument, NULL, 'f' },
		{},
	};
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) >= 0) {
		switch (option) {
		case 'e':
			truth->eps = strtod(optarg, NULL);
			break;
		case 'p':
			truth->phi = strtod(optarg, NULL);
			break;
		case 't':
			truth->tail = true;
			break;
		case 'o':
			truth->others = parse_count(optarg);
			break;
		case 'v':
			values[truth->nr_values].count = split(optarg);
			values[truth->nr_values++].value = parse_count(optarg);
			truth->values = values;
			break;
		case 'f':
			*first = true;
			break;
		default:
			exit(2);
		}
	}
}

static int find_first(struct test_truth *truth)
{
	size_t room = 0, number = 0;
	bool found = false;
	char *line = NULL;

	while (!found && getline(&line, &room, stdin) > 0) {
		json_t *answer = json_loads(line, JSON_ALLOW_NUL, NULL);

		found = answer && test_answer_meets(answer, truth);
		json_decref(answer);
		number++;
	}
	free(line);
	if (found)
		printf("%zu\n", number);
	return !found;
}

int main(int argc, char **argv)
{
	struct test_count counts[argc];
	struct test_value values[argc];
	struct test_truth truth = { .counts = counts };
	bool first = false;
	json_error_t error;
	json_t *answer;
	int violations;

	parse_options(argc, argv, &truth, values, &first);
	for (int i = optind; i < argc; i++) {
		counts[truth.nr_counts].count = split(argv[i]);
		counts[truth.nr_counts++].key = argv[i];
	}
	if (first)
		return find_first(&truth);
	answer = json_loadf(stdin, JSON_ALLOW_NUL, &error);
	if (!answer)
		errx(1, "the input is not one answer: %s", error.text);
	violations = test_check_answer(answer, &truth);
	json_decref(answer);
	return violations ? 1 : 0;
}
