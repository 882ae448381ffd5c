// SPDX-License-Identifier: GPL-2.0
/* Words for why an answer is not guaranteed. The names are in the JSON. */
#include "root/reasons.h"

static const struct reason {
	u32 bit;
	const char *name;
	const char *text;
} reasons[] = {
	{ DSW_REASON_BUDGET, "budget",
	  "keys collided and a sketch passed its error budget; the bounds still hold" },
	{ DSW_REASON_SKIPPED, "skipped", "some events could not be counted" },
	{ DSW_REASON_LATE_TICK, "late_tick",
	  "a tick came late, so the window is not where it should be" },
	{ DSW_REASON_TARDY, "tardy",
	  "an event came later than --tardiness allows and was not counted" },
	{ DSW_REASON_OVERFLOW, "overflow",
	  "the total is too large to be counted" },
	{ DSW_REASON_FAILED, "failed", "the monitor failed" },
	{ DSW_REASON_STALE, "stale",
	  "a host is silent or its state is in doubt" },
	{ DSW_REASON_NO_SITE, "no_site",
	  "more CPUs came online than there was room for, and some are not counted; restart the monitor" },
};

static const struct reason unknown = { 0, "unknown",
				       "a reason from a later release of dsw" };

#define FAILED(why) "the monitor failed: " why "; stop it and start it again"

static const char *const failures[] = {
	[DSW_FAILURE_RING_POSITION] = FAILED("its ring has a bad position"),
	[DSW_FAILURE_RECORD_LENGTH] = FAILED("a record has a bad length"),
	[DSW_FAILURE_RECORD_KIND] = FAILED("a record is of an unknown kind"),
	[DSW_FAILURE_RECORD_SITE] = FAILED("a record names an unknown site"),
	[DSW_FAILURE_RECORD_VALUE] = FAILED("a record holds a bad value"),
	[DSW_FAILURE_TOO_MANY_KEYS] = FAILED("a site reported too many keys"),
	[DSW_FAILURE_TICK_PROGRAM] = FAILED("its tick program did not finish"),
};

static const struct reason *find_reason(u32 bit)
{
	for (size_t i = 0; i < ARRAY_SIZE(reasons); i++)
		if (reasons[i].bit == bit)
			return &reasons[i];
	return &unknown;
}

const char *dsw_reason_name(u32 reason)
{
	return find_reason(reason)->name;
}

const char *dsw_reason_text(u32 reason, const struct dsw_summary *summary)
{
	if (reason == DSW_REASON_FAILED && summary->failure &&
	    summary->failure < ARRAY_SIZE(failures))
		return failures[summary->failure];
	return find_reason(reason)->text;
}
