// SPDX-License-Identifier: GPL-2.0
#include "common/json.h"

#include "common/text.h"
#include "common/units.h"

static void put(FILE *file, const char *text)
{
	while (*text)
		putc_unlocked(*text++, file);
}

static void begin_value(struct dsw_json *json, const char *name)
{
	if (json->comma)
		putc_unlocked(',', json->file);
	json->comma = true;
	if (!name)
		return;
	putc_unlocked('"', json->file);
	put(json->file, name);
	put(json->file, "\":");
}

void dsw_json_open(struct dsw_json *json, const char *name, char bracket)
{
	begin_value(json, name);
	putc_unlocked(bracket, json->file);
	json->comma = false;
	json->depth++;
}

void dsw_json_close(struct dsw_json *json, char bracket)
{
	putc_unlocked(bracket, json->file);
	json->comma = --json->depth;
	if (!json->depth)
		putc_unlocked('\n', json->file);
}

/* Controls, line separators and whatever changes the direction of text. */
static bool acts_on_terminal(u32 code)
{
	return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x61c ||
	       code == 0x200e || code == 0x200f ||
	       (code >= 0x2028 && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

static int put_special(FILE *file, const char *text)
{
	char repaired[DSW_REPAIR_SIZE];
	int length = dsw_text_repair_next(text, repaired);
	u32 code;

	dsw_utf8_decode(repaired, &code);
	if (code == '"' || code == '\\')
		fprintf(file, "\\%c", code);
	else if (acts_on_terminal(code))
		fprintf(file, "\\u%04x", code);
	else
		put(file, repaired);
	return length;
}

void dsw_json_string(struct dsw_json *json, const char *name, const char *text)
{
	begin_value(json, name);
	if (!text) {
		put(json->file, "null");
		return;
	}
	putc_unlocked('"', json->file);
	while (*text) {
		u8 byte = *text;

		if (byte >= ' ' && byte < 0x7f && byte != '"' && byte != '\\')
			putc_unlocked(*text++, json->file);
		else
			text += put_special(json->file, text);
	}
	putc_unlocked('"', json->file);
}

/* Replay prints millions of these, and fprintf() would dominate its time. */
void dsw_json_u64(struct dsw_json *json, const char *name, u64 value)
{
	char digits[DSW_NUMBER_SIZE];
	char *first = digits + sizeof(digits) - 1;

	*first = '\0';
	do {
		*--first = (char)('0' + value % 10);
		value /= 10;
	} while (value);
	begin_value(json, name);
	put(json->file, first);
}

void dsw_json_s64(struct dsw_json *json, const char *name, s64 value)
{
	begin_value(json, name);
	fprintf(json->file, "%lld", value);
}

void dsw_json_billionths(struct dsw_json *json, const char *name, s64 value)
{
	begin_value(json, name);
	put(json->file, dsw_format_billionths(value).text);
}

void dsw_json_bool(struct dsw_json *json, const char *name, bool value)
{
	begin_value(json, name);
	put(json->file, value ? "true" : "false");
}
