// SPDX-License-Identifier: GPL-2.0
#include "common/parse.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#define DIGITS "0123456789"
#define EXPONENT_MAX 99

typedef unsigned __int128 u128;

struct decimal {
	u64 digits;
	long exponent; /* of ten */
};

struct suffix {
	const char *text;
	u64 size;
};

static int append_digit(u64 *value, int digit)
{
	if (__builtin_mul_overflow(*value, 10, value) ||
	    __builtin_add_overflow(*value, digit, value))
		return -ERANGE;
	return 0;
}

int dsw_parse_u64(const char *text, u64 *value)
{
	u64 sum = 0;

	if (!*text || text[strspn(text, DIGITS)])
		return -EINVAL;
	for (; *text; text++) {
		if (append_digit(&sum, *text - '0'))
			return -ERANGE;
	}
	*value = sum;
	return 0;
}

static int read_exponent(const char **text, struct decimal *decimal)
{
	const char *at = *text;
	long exponent;
	char *end;

	if (tolower((u8)at[0]) != 'e' ||
	    !isdigit((u8)at[1 + (at[1] == '-' || at[1] == '+')]))
		return 0;
	exponent = strtol(at + 1, &end, 10);
	if (exponent > EXPONENT_MAX || exponent < -EXPONENT_MAX)
		return exponent < 0 ? -EDOM : -ERANGE;
	decimal->exponent += exponent;
	*text = end;
	return 0;
}

/* Reads a number from the start of @text and moves past it. */
static int read_decimal(const char **text, struct decimal *decimal)
{
	const char *whole = *text;
	size_t nr_whole = strspn(whole, DIGITS);
	const char *part = whole + nr_whole + (whole[nr_whole] == '.');
	size_t nr_part = strspn(part, DIGITS);

	if (!nr_whole && !nr_part)
		return -EINVAL;
	*text = part + nr_part;
	while (nr_part && part[nr_part - 1] == '0')
		nr_part--;

	*decimal = (struct decimal){ .exponent = -(long)nr_part };
	for (size_t i = 0; i < nr_whole; i++) {
		if (append_digit(&decimal->digits, whole[i] - '0'))
			return -ERANGE;
	}
	for (size_t i = 0; i < nr_part; i++) {
		if (append_digit(&decimal->digits, part[i] - '0'))
			return -EDOM;
	}
	return read_exponent(text, decimal);
}

static int multiply(struct decimal decimal, u64 size, u64 *value)
{
	u128 product = (u128)decimal.digits * size;

	for (; decimal.exponent < 0; decimal.exponent++) {
		if (product % 10)
			return -EDOM;
		product /= 10;
	}
	for (; decimal.exponent > 0 && product <= U64_MAX; decimal.exponent--)
		product *= 10;
	if (product > U64_MAX)
		return -ERANGE;
	*value = product;
	return 0;
}

/* @suffixes ends with a NULL text. */
static int parse_scaled(const char *text, const struct suffix *suffixes,
			u64 *value)
{
	struct decimal decimal;
	int err = read_decimal(&text, &decimal);

	if (err)
		return err;
	for (; suffixes->text; suffixes++) {
		if (!strcasecmp(text, suffixes->text))
			return multiply(decimal, suffixes->size, value);
	}
	return -EINVAL;
}

static int parse_ppb(const char *text, const struct suffix *suffixes, u32 *ppb)
{
	u64 value;
	int err = parse_scaled(text, suffixes, &value);

	if (err)
		return err;
	if (value > DSW_PPB)
		return -ERANGE;
	*ppb = value;
	return 0;
}

int dsw_parse_fraction(const char *text, u32 *ppb)
{
	static const struct suffix suffixes[] = {
		{ "", DSW_PPB },
		{ "%", DSW_PPB / 100 },
		{},
	};

	return parse_ppb(text, suffixes, ppb);
}

int dsw_parse_quantile(const char *text, u32 *ppb)
{
	static const struct suffix percent[] = { { "", DSW_PPB / 100 }, {} };

	if (tolower((u8)*text) == 'p')
		return parse_ppb(text + 1, percent, ppb);
	return dsw_parse_fraction(text, ppb);
}

int dsw_parse_bytes(const char *text, u64 *bytes)
{
	static const struct suffix suffixes[] = {
		{ "", 1 },	   { "B", 1 },	       { "K", 1 << 10 },
		{ "KB", 1 << 10 }, { "KiB", 1 << 10 }, { "M", 1 << 20 },
		{ "MB", 1 << 20 }, { "MiB", 1 << 20 }, { "G", 1 << 30 },
		{ "GB", 1 << 30 }, { "GiB", 1 << 30 }, {},
	};

	return parse_scaled(text, suffixes, bytes);
}

/* Returns 0 if @text does not start with a unit. */
static u64 read_time_unit(const char **text)
{
	static const struct suffix units[] = {
		{ "ns", 1 },
		{ "us", NSEC_PER_USEC },
		{ "\u00b5s", NSEC_PER_USEC },
		{ "ms", NSEC_PER_MSEC },
		{ "s", NSEC_PER_SEC },
		{ "min", 60 * NSEC_PER_SEC },
		{ "m", 60 * NSEC_PER_SEC },
		{ "h", 3600 * NSEC_PER_SEC },
		{ "d", 86400 * NSEC_PER_SEC },
	};
	size_t length = strcspn(*text, DIGITS);

	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		if (strlen(units[i].text) == length &&
		    !strncmp(*text, units[i].text, length)) {
			*text += length;
			return units[i].size;
		}
	}
	return 0;
}

int dsw_parse_duration(const char *text, u64 *ns)
{
	u64 sum = 0, previous = U64_MAX;

	do {
		struct decimal decimal;
		int err = read_decimal(&text, &decimal);
		u64 unit, part;

		if (err)
			return err;
		unit = !*text && previous == U64_MAX ? NSEC_PER_SEC :
						       read_time_unit(&text);
		if (!unit || unit >= previous)
			return -EINVAL;
		previous = unit;
		err = multiply(decimal, unit, &part);
		if (err)
			return err;
		if (__builtin_add_overflow(sum, part, &sum) || sum > S64_MAX)
			return -ERANGE;
	} while (*text);
	*ns = sum;
	return 0;
}
