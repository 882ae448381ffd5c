/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What passes between the ticker, the sites and the root. The tools and the
 * module may be of different releases, so this is part of the ABI.
 */
#ifndef DSW_RECORD_H
#define DSW_RECORD_H

#include <dsw/port.h>

enum dsw_record_kind {
	/*
	 * BC. arg: signed steps along the ladder from the last report.
	 * word[0]: events since the start. BOTH moves the two counts at once.
	 */
	DSW_RECORD_TOTAL = 1,
	DSW_RECORD_VALUES,
	DSW_RECORD_BOTH,
	/* AC. word[0]: the count, or 0 for Off. Then the key and its label. */
	DSW_RECORD_KEY,
	/* arg: a grid point's bucket << 16 | the one it moves to. No words. */
	DSW_RECORD_POINT,
	/*
	 * arg: DSW_REASON_* bits. word[0]: the sketch's error beyond its
	 * budget. word[1]: weight that belongs in the window but is not there.
	 */
	DSW_RECORD_STATUS,
};

#define DSW_SITE_REASONS                                             \
	(DSW_REASON_BUDGET | DSW_REASON_SKIPPED | DSW_REASON_TARDY | \
	 DSW_REASON_OVERFLOW)

struct dsw_record {
	u16 site;
	u16 kind;
	u32 arg;
	u64 word[1 + DSW_KEY_WORDS];
};

#define DSW_RECORD_BYTES(words) (8 + 8 * (words))
static_assert(sizeof(struct dsw_record) == DSW_RECORD_BYTES(1 + DSW_KEY_WORDS),
	      "a record has no padding");

enum dsw_tick_op {
	DSW_TICK_OPEN, /* make all sites write to the buffer of @epoch */
	DSW_TICK_CLOSE, /* end @tick at @site with the buffer of @epoch */
	DSW_TICK_SKIP, /* end @tick, which had no buffer of its own */
};

/* The tick program's context. */
struct dsw_tick_args {
	u64 op;
	u64 site;
	u64 epoch;
	u64 tick;
};

enum dsw_tick_result {
	DSW_TICK_BAD,
	DSW_TICK_DONE,
	DSW_TICK_MORE, /* drain the ring and run it again */
};

#endif /* DSW_RECORD_H */
