// SPDX-License-Identifier: GPL-2.0
#include "sites/mapcall.h"

#include <sched.h>
#include <stdbool.h>
#include <sys/resource.h>

/* Only a sleep resets what that limit counts, so the calls would add up to a kill. */
static bool real_time_is_limited(void)
{
	struct rlimit limit;

	return getrlimit(RLIMIT_RTTIME, &limit) ||
	       limit.rlim_cur != RLIM_INFINITY;
}

int dsw_map_call_begin(void)
{
	int policy = sched_getscheduler(0),
	    kind = policy & ~SCHED_RESET_ON_FORK;

	if (kind != SCHED_OTHER && kind != SCHED_BATCH && kind != SCHED_IDLE)
		return -1;
	if (real_time_is_limited() ||
	    sched_setscheduler(0, SCHED_FIFO | (policy & SCHED_RESET_ON_FORK),
			       &(struct sched_param){ 1 }))
		return -1;
	return policy;
}

void dsw_map_call_end(int policy)
{
	if (policy >= 0)
		sched_setscheduler(0, policy, &(struct sched_param){ 0 });
}
