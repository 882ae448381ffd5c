/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writes JSON straight to a stream that only this thread uses. Numbers are
 * exact over all 64 bits, which libraries that go through a double or a signed
 * integer cannot offer. Errors stay in the stream, for ferror().
 *
 * @name is the member's, in plain ASCII, or NULL at the top and in an array.
 */
#ifndef DSW_JSON_H
#define DSW_JSON_H

#include <dsw/port.h>
#include <stdio.h>

/* Start with { .file = file }. */
struct dsw_json {
	FILE *file;
	u32 depth;
	bool comma;
};

/* @bracket is '{' or '['. Closing the outermost one ends the line. */
void dsw_json_open(struct dsw_json *json, const char *name, char bracket);
void dsw_json_close(struct dsw_json *json, char bracket);

/* Takes any bytes, and is safe on a terminal. NULL is null. */
void dsw_json_string(struct dsw_json *json, const char *name, const char *text);
void dsw_json_u64(struct dsw_json *json, const char *name, u64 value);
void dsw_json_s64(struct dsw_json *json, const char *name, s64 value);
/* Parts per billion as a fraction, or nanoseconds as seconds. */
void dsw_json_billionths(struct dsw_json *json, const char *name, s64 value);
void dsw_json_bool(struct dsw_json *json, const char *name, bool value);

#endif /* DSW_JSON_H */
