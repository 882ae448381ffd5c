/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the encoding of a log, and makes its cells safe to use and to show. */
#ifndef DSW_INPUT_TEXT_H
#define DSW_INPUT_TEXT_H

#include <iconv.h>

#include "input/stream.h"

#define DSW_UTF8_BOM "\xef\xbb\xbf"

/* The bytes from @at up to @end, which is not one of them. */
struct dsw_span {
	const char *at;
	const char *end;
};

static inline struct dsw_span dsw_span_of(const char *text)
{
	return (struct dsw_span){ text, text + strlen(text) };
}

static inline size_t dsw_span_bytes(struct dsw_span span)
{
	return span.end - span.at;
}

/* Consumes @prefix, in any case, if @span starts with it. */
bool dsw_span_take(struct dsw_span *span, const char *prefix);

/* Drops blanks, no-break spaces too, from both ends. */
struct dsw_span dsw_span_trim(struct dsw_span span);

struct dsw_excerpt {
	char text[400];
};

/* The start of @span for a message, escaped, and cut at any NUL. */
struct dsw_excerpt dsw_span_excerpt(struct dsw_span span);
#define dsw_show(span) (dsw_span_excerpt(span).text)

enum dsw_charset {
	DSW_CHARSET_UNKNOWN, /* only ASCII so far */
	DSW_CHARSET_UTF8,
	DSW_CHARSET_WESTERN, /* a guess, which the user must be told of */
};

struct dsw_decoder {
	enum dsw_charset charset;
	iconv_t western;
};

/* Puts a transcoder on *@stream if a mark, @encoding or NULs call for one. */
int dsw_decoder_init(struct dsw_decoder *decoder, struct dsw_stream **stream,
		     const char *encoding);
void dsw_decoder_exit(struct dsw_decoder *decoder);

/*
 * Writes @text to @to as a UTF-8 string and returns its length. @to has room
 * for DSW_DECODED_SIZE() of the text's length. An error completes the sentence
 * "the key 'text' ...".
 */
#define DSW_DECODED_SIZE(bytes) (3 * (bytes) + 1)
int dsw_decoder_copy(struct dsw_decoder *decoder, struct dsw_span text,
		     char *to);

#endif /* DSW_INPUT_TEXT_H */
