/* SPDX-License-Identifier: GPL-2.0 */
/* How a replay hands batches of events to the BPF sites. */
#ifndef DSW_FEED_H
#define DSW_FEED_H

#include <dsw/event.h>

#define DSW_FEED_BATCH 256

struct dsw_feed {
	u32 site;
	u32 age; /* ticks before the open one */
	struct dsw_event event;
};

#endif /* DSW_FEED_H */
