// SPDX-License-Identifier: GPL-2.0
/* What the options' setters have in common. */
#include <stdarg.h>

#include "common/error.h"
#include "common/parse.h"
#include "options/table.h"

#define NAME_CHARACTERS \
	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

int dsw_option_refuse(const struct dsw_parser *parser, const char *text,
		      const char *format, ...)
{
	char cause[512];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	return dsw_usage_error("--%s '%.200s': %s", parser->option->name, text,
			       cause);
}

int dsw_name_check(const char *name)
{
	size_t length = strlen(name);

	if (length >= DSW_NAME_SIZE)
		return dsw_usage_error(
			"monitor name '%.200s' has %zu bytes; use at most %d",
			name, length, DSW_NAME_SIZE - 1);
	if (!length || strspn(name, NAME_CHARACTERS) != length)
		return dsw_usage_error(
			"'%s' cannot name a monitor; use letters, digits, '_' and '-'",
			name);
	return 0;
}

static void *field(const struct dsw_parser *parser)
{
	return (char *)parser->options + parser->option->offset;
}

int dsw_set_flag(struct dsw_parser *parser, const char *text __maybe_unused)
{
	*(bool *)field(parser) = true;
	return 0;
}

int dsw_set_text(struct dsw_parser *parser, const char *text)
{
	if (!*text)
		return dsw_option_refuse(parser, text, "empty; give %s",
					 parser->option->argument);
	*(const char **)field(parser) = text;
	return 0;
}

int dsw_option_duration(const struct dsw_parser *parser, const char *text,
			u64 *ns)
{
	switch (dsw_parse_duration(text, ns)) {
	case 0:
		return 0;
	case -ERANGE:
		return dsw_option_refuse(parser, text,
					 "too long; the most is 292 years");
	case -EDOM:
		return dsw_option_refuse(parser, text,
					 "too fine; give whole nanoseconds");
	default:
		return dsw_option_refuse(
			parser, text,
			"not a length of time; give one like 500ms, 10s, 5m or 1h");
	}
}

int dsw_set_duration(struct dsw_parser *parser, const char *text)
{
	return dsw_option_duration(parser, text, field(parser));
}

int dsw_option_choice(const struct dsw_parser *parser, const char *text)
{
	const char *word = parser->option->argument;

	for (int place = 0; *word; place++) {
		size_t length = strcspn(word, "|");

		if (strlen(text) == length && !strncmp(word, text, length))
			return place;
		word += length + (word[length] == '|');
	}
	return dsw_option_refuse(parser, text, "unknown; choose from %s",
				 parser->option->argument);
}

int dsw_set_choice(struct dsw_parser *parser, const char *text)
{
	int place = dsw_option_choice(parser, text);

	if (place < 0)
		return place;
	if (parser->option->size == sizeof(u8))
		*(u8 *)field(parser) = place;
	else
		*(u32 *)field(parser) = place;
	return 0;
}

int dsw_set_word(struct dsw_parser *parser, const char *text)
{
	int place = dsw_option_choice(parser, text);

	return place < 0 ? place : dsw_set_text(parser, text);
}

int dsw_option_number(const struct dsw_parser *parser, const char *text,
		      u64 min, u64 max, u64 *value)
{
	if (dsw_parse_u64(text, value) || *value < min || *value > max)
		return dsw_option_refuse(
			parser, text, "give a whole number from %llu to %llu",
			min, max);
	return 0;
}

int dsw_option_each(struct dsw_parser *parser, const char *list,
		    int (*set)(struct dsw_parser *parser, const char *text))
{
	const char *next = list;

	do {
		char part[DSW_INTERFACE_NAME_SIZE];
		size_t length;
		int err;

		next += strspn(next, " ");
		length = strcspn(next, ",");
		if (!length)
			return dsw_option_refuse(
				parser, list,
				"an entry is empty; give a list like a,b");
		if (length >= sizeof(part))
			return dsw_option_refuse(
				parser, list,
				"an entry has %zu bytes; the most is %zu",
				length, sizeof(part) - 1);
		memcpy(part, next, length);
		part[length] = '\0';
		err = set(parser, part);
		if (err)
			return err;
		next += length;
	} while (*next++);
	return 0;
}
