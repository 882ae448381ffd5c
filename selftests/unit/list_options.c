// SPDX-License-Identifier: GPL-2.0
/* Prints each option of the table, with its letter if it has one. */
#include "options/table.h"

int main(void)
{
	for (const struct dsw_option *option = dsw_option_table; option->name;
	     option++) {
		printf("--%s", option->name);
		if (option->letter)
			printf(" -%c", option->letter);
		putchar('\n');
	}
	return 0;
}
