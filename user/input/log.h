/* SPDX-License-Identifier: GPL-2.0 */
/* Turns the rows of an event log into events. */
#ifndef DSW_LOG_H
#define DSW_LOG_H

#include "input/header.h"
#include "input/timestamp.h"

/* Readings that are right by the rules, yet may not be what was meant. */
enum dsw_doubt {
	DSW_DOUBT_CHARSET,
	DSW_DOUBT_BLANKS,
	DSW_DOUBT_NO_VALUE,
	DSW_DOUBT_SERIAL_DATES,
	DSW_NR_DOUBTS,
};

/* After a failure, csv.line is the line at fault, or 0 if there is none. */
struct dsw_log {
	struct dsw_log_options options; /* only the columns, which are copies */
	struct dsw_header header;
	struct dsw_decoder decoder;
	struct dsw_notation notation;
	struct dsw_calendar calendar;
	u64 doubt_line[DSW_NR_DOUBTS]; /* where each first arose, or 0 */
	bool doubt_told[DSW_NR_DOUBTS];
	bool may_be_serial; /* every time so far could be a spreadsheet's day */
	char warning[256];
	char key[DSW_DECODED_SIZE(DSW_INPUT_KEY_MAX)];
	char site[DSW_DECODED_SIZE(DSW_INPUT_KEY_MAX)];
	char unquoted[DSW_INPUT_KEY_MAX];
	struct dsw_csv csv;
};

/* @log starts zeroed. *@stream may gain a layer, and stays the caller's. */
int dsw_log_init(struct dsw_log *log, struct dsw_stream **stream,
		 const struct dsw_log_options *options);
void dsw_log_exit(struct dsw_log *log);

int dsw_log_next(struct dsw_log *log, struct dsw_input_event *event);

/* As dsw_input_warning(), without the file's name. */
const char *dsw_log_warning(struct dsw_log *log);

#endif /* DSW_LOG_H */
