/* SPDX-License-Identifier: GPL-2.0 */
/*
 * While a task is preempted inside a map's lookup, update or deletion, its CPU
 * skips every program that is attached through perf. So beside running sites, those
 * calls are made at real-time priority, where the caller may have that.
 */
#ifndef DSW_SITES_MAPCALL_H
#define DSW_SITES_MAPCALL_H

/* Gives the policy to go back to, or -1 if the thread's has not changed. */
int dsw_map_call_begin(void);
void dsw_map_call_end(int policy);

#define dsw_map_call(call)                                            \
	({                                                            \
		int policy_ = dsw_map_call_begin(), result_ = (call); \
                                                                      \
		dsw_map_call_end(policy_);                            \
		result_;                                              \
	})

#endif /* DSW_SITES_MAPCALL_H */
