// SPDX-License-Identifier: GPL-2.0
/*
 * Writes a seeded event log: make_log ROWS PER_SECOND SITES PREFIX
 * Half the keys are new, and 3% are PREFIXheavy. Rows come up to 2 s late.
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "random.h"

int main(int argc, char **argv)
{
	uint64_t rows, rate, sites, state = 1;

	if (argc != 5)
		errx(2, "usage: make_log ROWS PER_SECOND SITES PREFIX");
	rows = strtoull(argv[1], NULL, 10);
	rate = strtoull(argv[2], NULL, 10);
	sites = strtoull(argv[3], NULL, 10);

	puts("time,arrival,site,value,weight,key");
	for (uint64_t row = 0; row < rows; row++) {
		uint64_t arrival_ms = 2000 + row * 1000 / rate;
		uint64_t ms = arrival_ms - test_draw_skewed(&state, 11) % 2000;
		uint64_t site = test_draw(&state, sites);
		uint64_t value = test_draw_skewed(&state, 40);
		uint64_t weight = 1 + test_draw(&state, 1500);
		uint64_t kind = test_draw(&state, 100);

		printf("%" PRIu64 ".%03" PRIu64 ",%" PRIu64 ".%03" PRIu64
		       ",s%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s",
		       ms / 1000, ms % 1000, arrival_ms / 1000,
		       arrival_ms % 1000, site, value, weight, argv[4]);
		if (kind < 3)
			puts("heavy");
		else if (kind < 50)
			printf("k%" PRIu64 "\n", test_draw_skewed(&state, 12));
		else
			printf("n%" PRIu64 "\n", row);
	}
	return fflush(stdout) != 0;
}
