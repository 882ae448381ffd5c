/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From Linux 7.0 a raw tracepoint's program can be preempted, and is then skipped
 * for every other task on that CPU. perf's way to the same tracepoints costs more,
 * but keeps preemption off.
 */
#ifndef DSW_SYSCALLS_PERF_H
#define DSW_SYSCALLS_PERF_H

#include <stdbool.h>

/* The hooks on every call's path, and those that a crowd of threads runs at once. */
enum dsw_perf_event {
	DSW_PERF_ENTER,
	DSW_PERF_EXIT,
	DSW_PERF_TASK_EXIT,
	DSW_PERF_RENAME,
	DSW_PERF_EVENTS,
};

struct dsw_perf_events {
	int fds[DSW_PERF_EVENTS]; /* -1 for one that is not open */
	bool used; /* instead of raw tracepoints */
};

/* Opens them where the kernel calls for it and allows it, or the user insists. */
int dsw_perf_events_open(struct dsw_perf_events *events, bool timed);
void dsw_perf_events_close(struct dsw_perf_events *events);

#endif /* DSW_SYSCALLS_PERF_H */
