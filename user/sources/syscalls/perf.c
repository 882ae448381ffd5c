// SPDX-License-Identifier: GPL-2.0
#include "sources/syscalls/perf.h"

#include <linux/perf_event.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "common/error.h"
#include "common/host.h"
#include "sites/traits.h"

#define CHOICE "DSW_TRACEPOINTS"
#define TRACEFS "/sys/kernel/tracing"
/* The first whose trace_call_bpf() counts the runs that it skips. */
#define FIRST_COUNTING_KERNEL "6.7"

static const char *const names[] = {
	[DSW_PERF_ENTER] = "raw_syscalls/sys_enter",
	[DSW_PERF_EXIT] = "raw_syscalls/sys_exit",
	[DSW_PERF_TASK_EXIT] = "sched/sched_process_exit",
	[DSW_PERF_RENAME] = "task/task_rename",
};

static long read_id(const char *name)
{
	char path[80], text[24];

	snprintf(path, sizeof(path), TRACEFS "/events/%s/id", name);
	if (!dsw_host_read(path, text, sizeof(text)))
		return dsw_error(-errno,
				 "cannot read %s: %m; mount tracefs on " TRACEFS
				 ", and run as root",
				 path);
	return strtol(text, NULL, 10);
}

/* It stays disabled and on one CPU; its program runs on all of them even so. */
static int open_event(const char *name)
{
	long id = read_id(name), fd;
	struct perf_event_attr event = {
		.type = PERF_TYPE_TRACEPOINT,
		.size = sizeof(event),
		.config = id,
		.disabled = 1,
	};

	if (id < 0)
		return (int)id;
	fd = syscall(SYS_perf_event_open, &event, -1, sched_getcpu(), -1,
		     PERF_FLAG_FD_CLOEXEC);
	if (fd >= 0)
		return (int)fd;
	return dsw_error(
		-errno,
		"cannot open a perf event for %s: %m; run as root, where perf_event_open is allowed",
		name);
}

static void forget(struct dsw_perf_events *events)
{
	events->used = false;
	for (int i = 0; i < DSW_PERF_EVENTS; i++)
		events->fds[i] = -1;
}

int dsw_perf_events_open(struct dsw_perf_events *events, bool timed)
{
	const char *choice = getenv(CHOICE) ?: "";

	forget(events);
	if (*choice ? !strcmp(choice, "raw") :
		      !dsw_kernel_has(DSW_TRAIT_RAW_PREEMPTIBLE))
		return 0;
	if (*choice && strcmp(choice, "perf") != 0)
		return dsw_usage_error(
			CHOICE " has an unknown value; set it to raw or perf");
	if (dsw_kernel_lacks(DSW_TRAIT_PERF_COUNTS_SKIPS))
		return dsw_error(
			-EOPNOTSUPP,
			"before Linux " FIRST_COUNTING_KERNEL
			", perf skips programs without counting that, so calls would be lost unseen; unset " CHOICE);

	for (int i = 0; i < DSW_PERF_EVENTS; i++) {
		int fd;

		/* Even without a program, an open event slows every call. */
		if (i == DSW_PERF_ENTER && !timed)
			continue;
		fd = open_event(names[i]);
		if (fd < 0) {
			dsw_perf_events_close(events);
			return *choice ? fd : 0;
		}
		events->fds[i] = fd;
	}
	events->used = true;
	return 0;
}

void dsw_perf_events_close(struct dsw_perf_events *events)
{
	for (int i = 0; i < DSW_PERF_EVENTS; i++)
		if (events->fds[i] >= 0)
			close(events->fds[i]);
	forget(events);
}
