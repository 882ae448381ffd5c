// SPDX-License-Identifier: GPL-2.0
/* Users' text on a terminal and in JSON. */
#include "test.h"

#include "common/json.h"
#include "common/text.h"

static void use_locale(const char *name)
{
	setenv("LC_ALL", name, 1);
	dsw_text_init();
}

static const char *fit(const char *text, int columns)
{
	static char out[256];

	dsw_text_fit(out, sizeof(out), text, columns);
	return out;
}

static const char *as_json(const char *text)
{
	static char out[256];
	struct dsw_json json = { .file = fmemopen(out, sizeof(out), "w") };

	dsw_json_string(&json, NULL, text);
	fclose(json.file);
	return out;
}

TEST(spells_out_what_a_terminal_would_obey)
{
	static const char *const cases[][2] = {
		{ "read", "read" },
		{ "caf\u00e9 \u65e5\u672c", "caf\u00e9 \u65e5\u672c" },
		{ "a\033[2Jb", "a\\x1b[2Jb" },
		{ "a\n\t\r\x7f", "a\\n\\t\\x0d\\x7f" },
		{ "a\\n", "a\\\\n" },
		{ " a b ", "\\x20a b\\x20" },
		{ "cut\xe6\x97", "cut\\xe6\\x97" },
		{ "\xc2\x9b\x9b", "\\u009b\\x9b" },
		{ "\xc0\xaf", "\\xc0\\xaf" },
		{ "\xed\xa0\x80", "\\xed\\xa0\\x80" },
		{ "\xf4\x90\x80\x80", "\\xf4\\x90\\x80\\x80" },
		{ "a\xe2\x80\xae"
		  "b\xe2\x80\xac",
		  "a\\u202eb\\u202c" },
		{ "a\u200b\u00a0", "a\\u200b\\u00a0" },
		{ "\u0301e\u0301", "\\u0301e\u0301" },
	};

	use_locale("C.UTF-8");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_STREQ(cases[i][1], fit(cases[i][0], 80));
}

TEST(shows_only_ascii_in_other_locales)
{
	use_locale("C");
	EXPECT_STREQ("caf\\u00e9\\U0001f600", fit("caf\u00e9\U0001f600", 80));
	EXPECT_STREQ("abc~ij", fit("abcdefghij", 6));
}

TEST(counts_columns)
{
	use_locale("C.UTF-8");
	EXPECT_EQ(4, dsw_text_width("\u65e5\u672c"));
	EXPECT_EQ(1, dsw_text_width("e\u0301"));
	EXPECT_EQ(4, dsw_text_width("\033"));
}

TEST(cuts_the_middle_between_characters)
{
	char small[5];

	use_locale("C.UTF-8");
	EXPECT_STREQ("abcdef", fit("abcdef", 6));
	EXPECT_STREQ("ab\u2026ef", fit("abcdef", 5));
	EXPECT_STREQ("\u2026", fit("abcdef", 1));
	EXPECT_STREQ("", fit("abcdef", 0));
	EXPECT_STREQ("\u65e5\u2026\u5b57", fit("\u65e5\u672c\u6587\u5b57", 6));
	EXPECT_EQ(2, dsw_text_fit(small, sizeof(small), "\u65e5\u672c", 80));
	EXPECT_STREQ("\u65e5", small);
}

TEST(json_keeps_valid_text_and_hides_controls)
{
	EXPECT_STREQ("\"a\\\"\\\\ \u00e9\"", as_json("a\"\\ \u00e9"));
	EXPECT_STREQ("\"\\u000a\\u001b\\u007f\\u009b\\u2028\"",
		     as_json("\n\033\x7f\xc2\x9b\u2028"));
	EXPECT_STREQ("\"a\ufffdE6\ufffd97\"", as_json("a\xe6\x97"));
	EXPECT_STREQ("\"\ufffd\"", as_json("\ufffd"));
}

static void add_once(struct __test_metadata *_metadata, json_t *seen,
		     const char *text)
{
	ASSERT_NE(NULL, text);
	ASSERT_EQ(NULL, json_object_get(seen, text))
	TH_LOG("twice: %s", text);
	ASSERT_EQ(0, json_object_set_new(seen, text, json_true()));
}

/* Every text of up to five bytes that could imitate another's escape. */
TEST(different_texts_stay_different)
{
	static const char bytes[] = "\\xn\n 80\x80\xef\xbf\xbd";
	json_t *shown = json_object(), *parsed = json_object();
	const int base = sizeof(bytes) - 1;

	use_locale("C.UTF-8");
	for (int number = 1; number <= base * base * base * base * base;
	     number++) {
		char text[8] = "";
		json_t *string;

		for (int i = 0, left = number; left; left = (left - 1) / base)
			text[i++] = bytes[(left - 1) % base];
		add_once(_metadata, shown, fit(text, 80));
		string = json_loads(as_json(text), JSON_DECODE_ANY, NULL);
		add_once(_metadata, parsed, json_string_value(string));
		json_decref(string);
	}
	json_decref(shown);
	json_decref(parsed);
}

TEST_HARNESS_MAIN
