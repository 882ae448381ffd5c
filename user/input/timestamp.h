/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the times of a log: decimal seconds, or a date and a time of day. */
#ifndef DSW_TIMESTAMP_H
#define DSW_TIMESTAMP_H

#include "input/number.h"
#include "input/zone.h"

enum dsw_date_order {
	DSW_ORDER_UNKNOWN,
	DSW_ORDER_DAY_FIRST,
	DSW_ORDER_MONTH_FIRST,
};

/* What is known of the way one file writes its times. */
struct dsw_calendar {
	bool has_zone; /* from --timezone; without one, UTC is assumed */
	bool seen_zoned;
	bool seen_unzoned;
	enum dsw_date_order order;
	bool order_stated; /* by --date-order */
	struct dsw_zone zone;
};

/* An error completes the sentence "the time 'noon' ...". */
int dsw_timestamp_read(struct dsw_calendar *calendar,
		       struct dsw_notation *notation, struct dsw_span text,
		       s64 *ns);

#endif /* DSW_TIMESTAMP_H */
