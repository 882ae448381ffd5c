// SPDX-License-Identifier: GPL-2.0
/* The numbers and times in a log's cells. Epochs were taken from date(1). */
#include "common/error.h"
#include "input_files.h"
#include "test.h"

/* @result is the last cell's number, or starts with a letter and is an error. */
struct sample {
	char delimiter;
	const char *cells[3];
	const char *result;
	struct dsw_log_options options;
};

static void check(struct __test_metadata *_metadata, bool times,
		  const struct sample *sample)
{
	const char *last = NULL, *seen, *line;
	char text[400], expected[80], d = sample->delimiter;
	int length, rows = 0;

	length = snprintf(
		text, sizeof(text), "time%ckey%s", d,
		times ? "\n" : (char[]){ d, 'v', 'a', 'l', 'u', 'e', '\n', 0 });
	for (; sample->cells[rows]; rows++) {
		last = sample->cells[rows];
		if (times)
			length += snprintf(text + length, sizeof(text) - length,
					   "\"%s\"%ck\n", last, d);
		else
			length += snprintf(text + length, sizeof(text) - length,
					   "0%ck%c\"%s\"\n", d, d, last);
	}
	seen = text_read(text, &sample->options);
	for (line = seen; --rows && strchr(line, '\n');)
		line = strchr(line, '\n') + 1;

	if (*sample->result >= 'a') {
		EXPECT_TRUE(*line == 'E' && strstr(line, sample->result))
		TH_LOG("'%s' gave %s", last, seen);
		return;
	}
	snprintf(expected, sizeof(expected),
		 times ? "%s [k]\n" : "0 [k] value=%s\n", sample->result);
	EXPECT_STREQ(expected, line) TH_LOG("from '%s'", last);
}

#define CHECK_ALL(times, samples)                        \
	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) \
	check(_metadata, times, &(samples)[i])

TEST(counts)
{
	static const struct sample samples[] = {
		{ ',', { "18446744073709551615" }, "18446744073709551615" },
		{ ',', { "1.8446744073709551615e19" }, "18446744073709551615" },
		{ ',', { "9007199254740993.0" }, "9007199254740993" },
		{ ',', { "000000000000000000000012" }, "12" },
		{ ',', { " +12\u00a0" }, "12" },
		{ ',', { "12." }, "12" },
		{ ',', { "1200e-2" }, "12" },
		{ ';', { "1,2E+03" }, "1200" },
		{ ',', { "-0.0" }, "0" },
		{ ',', { "0e99999999999999999999" }, "0" },
		{ ',', { "18446744073709551616" }, "is outside 0 to" },
		{ ',', { "1e20" }, "is outside 0 to" },
		{ ',', { "-1" }, "is negative" },
		{ ',', { "12.5" }, "is not a whole number" },
		{ ',',
		  { "1.0000000000000000000000001" },
		  "is not a whole number" },
		{ ',', { "1e" }, "is not a number" },
		{ ',', { "e1" }, "is not a number" },
		{ ',', { "." }, "is not a number" },
		{ ',', { "0x10" }, "is not a number" },
		{ ',', { "12 kB" }, "is not a number" },
		{ ',', { "NaN" }, "is not a number" },
	};

	CHECK_ALL(false, samples);
}

TEST(digit_grouping)
{
	static const struct sample samples[] = {
		{ ',', { "1,234" }, "1234" },
		{ ',', { "1.000" }, "1" },
		{ ',', { "1,234,567.00" }, "1234567" },
		{ ',', { "12,34,567" }, "1234567" },
		{ ';', { "1.234.567" }, "1234567" },
		{ ';', { "1.234,0" }, "1234" },
		{ ';', { "1 234\u202f567" }, "1234567" },
		{ ';', { "1'234" }, "1234" },
		{ ';',
		  { "1\xa0"
		    "234" },
		  "1234" },
		{ ';', { "2,0", "1.000" }, "1000" },
		{ ';', { "2,0", "1,000" }, "1" },
		{ ';', { "1.000" }, "1000", { .decimal = ',' } },
		{ ';', { "1.000" }, "1", { .decimal = '.' } },
		{ ';', { "1.000" }, "is ambiguous" },
		{ ';', { "2.0", "1.000" }, "is ambiguous" },
		{ '\t', { "1,000" }, "is ambiguous" },
		{ ',', { "1,000", "2,0" }, "earlier rows were read with '.'" },
		{ ';', { "2.0" }, "does not fit --decimal", { .decimal = ',' } },
		{ ',', { "1,23,4" }, "is not a number" },
		{ ',', { "12 34" }, "is not a number" },
		{ ',', { "0,123,456" }, "is not a number" },
		{ ',', { "1,234,5" }, "is not a number" },
	};

	CHECK_ALL(false, samples);
}

TEST(times_as_numbers)
{
	static const struct sample samples[] = {
		{ ',', { "1700000000.123456789" }, "1700000000123456789" },
		{ ',',
		  { "0.5", "1700000000.123456789" },
		  "1700000000123456789" },
		{ ',', { "0.5", "0.2999999999999999999" }, "299999999" },
		{ ',', { ".3" }, "300000000" },
		{ ',', { "2.9e-05" }, "29000" },
		{ ',', { "1.7E+09" }, "1700000000000000000" },
		{ ',', { "-1.5" }, "-1500000000" },
		{ ',', { "-1e-12" }, "-1" },
		{ ',',
		  { "0.5", "9223372036.854775807" },
		  "9223372036854775807" },
		{ ',',
		  { "0.5", "9223372036.854775808" },
		  "is outside the years" },
		{ ',', { "1700000000123" }, "with --time-unit" },
		{ ',',
		  { "1700000000123.5" },
		  "1700000000123500000",
		  { .time_unit = "ms" } },
		{ ',', { "0.5", "7.25" }, "7250", { .time_unit = "us" } },
		{ ',', { "0.5", "7.9" }, "7", { .time_unit = "ns" } },
		{ ',', { "1" }, "must be s, ms", { .time_unit = "h" } },
		{ ';', { "1,250" }, "1250000000" },
		{ ';', { "1.250" }, "1250000000" },
		{ ';', { "807.256.800" }, "807256800000000000" },
		{ ';', { "1.234.567,5" }, "1234567500000000" },
		{ '\t', { "0,125", "1,250" }, "1250000000" },
		{ '\t', { "1,250" }, "is ambiguous" },
		{ ';', { "1.250", "1.250,5" }, "earlier rows were read" },
	};

	CHECK_ALL(true, samples);
}

#define NOON "1709294400000000000" /* 2024-03-01T12:00:00Z */

TEST(times_as_dates)
{
	static const char *const noons[] = {
		"2024-03-01T12:00:00Z",	     "2024-03-01t12:00z",
		"2024-03-01 12:00:00",	     " 2024-03-01 12:00:00 UTC ",
		"2024-03-01T17:30:00+05:30", "2024-03-01 04:00:00 -0800",
		"2024-02-29T23:00:00-13",    "2024-03-01 14:00 GMT+2",
		"20240301T120000Z",	     "2024/3/1 12:00",
		"1.3.2024 12:00:00",	     "01/Mar/2024:08:00:00 -0400",
		"1 March 2024 12:00",	     "Mar 1, 2024, 12:00:00 PM",
		"2024-03-01T11:59:60Z",	     "2024-02-29T24:00:00-12:00",
	};
	static const struct sample samples[] = {
		{ ',',
		  { "2024-03-01T12:00:00.1234567899Z" },
		  "1709294400123456789" },
		{ ',', { "2024-03-01 12:00:00,5" }, "1709294400500000000" },
		{ ',', { "2024-03-01" }, "1709251200000000000" },
		{ ',', { "01.03.2024" }, "1709251200000000000" },
		{ ',', { "2024-03-01 12:00 am" }, "1709251200000000000" },
		{ ',', { "2000-02-29" }, "951782400000000000" },
		{ ',', { "1969-12-31T23:59:59.75Z" }, "-250000000" },
		{ ',', { "29/02/2024", "01/03/2024 12:00" }, NOON },
		{ ',', { "2/29/2024", "3/1/2024 12:00" }, NOON },
		{ ',', { "01/03/2024 12:00" }, NOON, { .date_order = "dmy" } },
		{ ',', { "03.01.2024 12:00" }, NOON, { .date_order = "mdy" } },
		{ ',', { "01/03/2024 12:00" }, "give --date-order" },
		{ ',', { "29/02/2024", "02/29/2024" }, "is not a day" },
		{ ',', { "2100-02-29" }, "is not a day" },
		{ ',', { "2024-13-01" }, "is not a day" },
		{ ',', { "2024-03-01T24:00:01" }, "is not a time" },
		{ ',', { "2024-03-01T12:60" }, "is not a time" },
		{ ',', { "12:00:00" }, "is not a time" },
		{ ',', { "1/3/24 12:00" }, "is not a time" },
		{ ',', { "2024-03-01 12:00 CST" }, "ends in 'CST'" },
		{ ',', { "2024-03-01 12:00+02:60" }, "not a known offset" },
		{ ',', { "2263-01-01" }, "is outside the years" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(noons); i++)
		check(_metadata, true,
		      &(struct sample){ ',', { noons[i] }, NOON });
	CHECK_ALL(true, samples);
}

#define BERLIN                              \
	{                                   \
		.timezone = "Europe/Berlin" \
	}

TEST(time_zones)
{
	static const struct sample samples[] = {
		{ ',', { "2024-03-01 09:00" }, NOON, { .timezone = "-03:00" } },
		{ ',', { "2024-03-01 21:00" }, NOON, { .timezone = "local" } },
		{ ',',
		  { "2024-07-01 00:00", "2024-03-01 13:00" },
		  NOON,
		  BERLIN },
		{ ',',
		  { "2024-03-01 13:00", "2024-03-01 12:00Z" },
		  NOON,
		  BERLIN },
		{ ',',
		  { "2024-03-31 01:59:59" },
		  "1711846799000000000",
		  BERLIN },
		{ ',',
		  { "2024-03-31 03:00:00" },
		  "1711846800000000000",
		  BERLIN },
		{ ',', { "2024-03-31 02:00:00" }, "does not exist", BERLIN },
		{ ',', { "2024-10-27 02:30:00" }, "comes twice", BERLIN },
		{ ',',
		  { "2024-03-01 12:00Z", "2024-03-01 12:00" },
		  "names no zone" },
		{ ',', { "1" }, "unknown time zone", { .timezone = "Europe" } },
	};

	ASSERT_EQ(0, setenv("TZ", "JST-9", 1));
	CHECK_ALL(true, samples);
	EXPECT_STREQ("JST-9", getenv("TZ"));
}

TEST_HARNESS_MAIN
