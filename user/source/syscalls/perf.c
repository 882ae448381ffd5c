// SPDX-License-Identifier: GPL-2.0
#include "source/syscalls/perf.h"

#include <linux/perf_event.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "common/error.h"

#define CHOICE "DSW_TRACEPOINTS"
#define TRACEFS "/sys/kernel/tracing"

static const char *const names[] = {
	[DSW_PERF_ENTER] = "raw_syscalls/sys_enter",
	[DSW_PERF_EXIT] = "raw_syscalls/sys_exit",
	[DSW_PERF_TASK_EXIT] = "sched/sched_process_exit",
};

/* Nothing else that user space can see tells these kernels apart. */
bool dsw_raw_tracepoints_may_skip(void)
{
	struct utsname host = {};

	uname(&host);
	return strverscmp(host.release, "7.0") >= 0;
}

static long read_id(const char *name)
{
	char path[80], text[24] = "";
	FILE *file;
	long id;

	snprintf(path, sizeof(path), TRACEFS "/events/%s/id", name);
	file = fopen(path, "re");
	if (!file)
		return dsw_error(-errno,
				 "cannot read %s: %m; mount tracefs on " TRACEFS
				 ", and run as root",
				 path);
	id = fgets(text, sizeof(text), file) ? strtol(text, NULL, 10) : 0;
	fclose(file);
	return id;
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

int dsw_perf_events_open(struct dsw_perf_events *events)
{
	const char *choice = getenv(CHOICE) ?: "";

	*events = (struct dsw_perf_events){};
	if (*choice ? !strcmp(choice, "raw") : !dsw_raw_tracepoints_may_skip())
		return 0;
	if (*choice && strcmp(choice, "perf") != 0)
		return dsw_usage_error(
			CHOICE " has an unknown value; set it to raw or perf");

	while (events->count < DSW_PERF_EVENTS) {
		int fd = open_event(names[events->count]);

		if (fd < 0) {
			dsw_perf_events_close(events);
			return *choice ? fd : 0;
		}
		events->fds[events->count++] = fd;
	}
	return 0;
}

void dsw_perf_events_close(struct dsw_perf_events *events)
{
	while (events->count)
		close(events->fds[--events->count]);
}
