// SPDX-License-Identifier: GPL-2.0
/* test_send_flood() for shell tests: send_flood ONE_OFFS HEAVY, of 74 bytes. */
#include <err.h>
#include <stdlib.h>

#include "traffic.h"

int main(int argc, char **argv)
{
	static struct test_tally tally;

	if (argc != 3)
		errx(2, "usage: send_flood ONE_OFFS HEAVY");
	return test_send_flood(&tally, strtoul(argv[1], NULL, 10),
			       strtoul(argv[2], NULL, 10)) != 0;
}
