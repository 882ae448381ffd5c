/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Exact readers of the numbers in a log. An error completes the sentence "the
 * value '1.5' ...".
 */
#ifndef DSW_INPUT_NUMBER_H
#define DSW_INPUT_NUMBER_H

#include "input/text.h"

/* What is known of the way one file writes its numbers. */
struct dsw_notation {
	char delimiter;
	char mark; /* the decimal mark; 0 until a number shows it */
	bool stated; /* by --decimal */
	bool relied_on; /* a number such as 1,234 was read by it */
};

static inline bool dsw_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

int dsw_number_read_count(struct dsw_notation *notation, struct dsw_span text,
			  u64 *count);
int dsw_number_read_seconds(struct dsw_notation *notation, struct dsw_span text,
			    s64 *ns);

#endif /* DSW_INPUT_NUMBER_H */
