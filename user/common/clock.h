/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_CLOCK_H
#define DSW_CLOCK_H

#include <dsw/port.h>
#include <time.h>

/* The clock that ticks follow, and that the device's times are in. */
static inline u64 dsw_clock_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_BOOTTIME, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

#endif /* DSW_CLOCK_H */
