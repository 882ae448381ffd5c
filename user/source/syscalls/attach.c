// SPDX-License-Identifier: GPL-2.0
/* Loads and attaches bpf/syscalls.bpf.c. */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "common/error.h"
#include "monitor/sites.h"
#include "source/syscalls/cgroup.h"
#include "source/syscalls/key.h"
#include "source/syscalls/names.h"
#include "source/syscalls/perf.h"
#include "syscall/calls.h"
#include "syscall/settings.h"

#include "syscalls.skel.h"

#define INITIAL_PID_NAMESPACE 0xeffffffcU /* PROC_PID_INIT_INO */

static int open_process(pid_t pid)
{
	int fd = (int)syscall(SYS_pidfd_open, pid, 0);
	int err = -errno;

	if (fd >= 0)
		return fd;
	if (err == -ESRCH)
		return dsw_error(
			err,
			"pid %d: no such process; give a pid as ps shows it here",
			pid);
	if (err == -EINVAL || err == -ENOENT)
		return dsw_error(
			err,
			"pid %d: a thread, not a process; give the Tgid in /proc/%d/status",
			pid, pid);
	return dsw_error(err, "pid %d: %s", pid, strerror(-err));
}

static int check_process(pid_t pid)
{
	int fd = open_process(pid);

	if (fd < 0)
		return fd;
	close(fd);
	return 0;
}

static bool in_initial_pid_namespace(void)
{
	struct stat status;

	return !stat("/proc/self/ns/pid", &status) &&
	       status.st_ino == INITIAL_PID_NAMESPACE;
}

static bool measures(const struct dsw_source *source, enum dsw_unit unit)
{
	return source->value_unit == unit || source->weight_unit == unit;
}

static void choose_programs(struct dsw_syscalls_bpf *skeleton, bool perf)
{
	const struct dsw_syscall_settings *settings =
		&skeleton->rodata->dsw_settings;

	bpf_program__set_autoload(skeleton->progs.dsw_fork, settings->command);
	bpf_program__set_autoload(skeleton->progs.dsw_sys_enter,
				  settings->timed && !perf);
	bpf_program__set_autoload(skeleton->progs.dsw_perf_enter,
				  settings->timed && perf);
	bpf_program__set_autoload(skeleton->progs.dsw_sys_exit, !perf);
	bpf_program__set_autoload(skeleton->progs.dsw_perf_exit, perf);
	bpf_program__set_autoload(skeleton->progs.dsw_task_exit, !perf);
	bpf_program__set_autoload(skeleton->progs.dsw_perf_end, perf);
}

static int load(struct dsw_syscalls_bpf *skeleton,
		const struct dsw_syscall_options *options, pid_t child,
		bool perf, struct dsw_sites *sites)
{
	const struct dsw_source *source = &sites->info.source;
	LIBBPF_OPTS(bpf_test_run_opts, run);
	int err;

	skeleton->rodata->dsw_settings = (struct dsw_syscall_settings){
		.layout = dsw_key_layout(source),
		.pid = options->pid,
		.error = options->error,
		.value_unit = source->value_unit,
		.weight_unit = source->weight_unit,
		.timed = measures(source, DSW_UNIT_NS),
		.sized = measures(source, DSW_UNIT_BYTES),
		.failures = options->failures,
		.cgroup = options->cgroup != NULL,
		.command = child != 0,
		.nested = !in_initial_pid_namespace(),
	};
	dsw_syscall_parse("sigreturn",
			  &skeleton->rodata->dsw_settings.sigreturn);
	dsw_syscall_parse("rt_sigreturn",
			  &skeleton->rodata->dsw_settings.rt_sigreturn);
	dsw_syscalls_describe(skeleton->rodata->dsw_calls);
	choose_programs(skeleton, perf);

	err = dsw_sites_prepare(sites, skeleton->obj,
				&skeleton->rodata->dsw_plan);
	if (err)
		return err;
	err = dsw_syscalls_bpf__load(skeleton);
	if (!err)
		err = bpf_prog_test_run_opts(
			bpf_program__fd(skeleton->progs.dsw_identify), &run);
	if (err)
		return dsw_sites_load_error(err, "the syscall programs");
	return dsw_sites_adopt(sites, skeleton->obj);
}

static int select_cgroup(struct dsw_syscalls_bpf *skeleton, int cgroup_fd)
{
	u32 first = 0;
	int err = bpf_map_update_elem(bpf_map__fd(skeleton->maps.dsw_cgroup),
				      &first, &cgroup_fd, BPF_ANY);

	return err ? dsw_error(err, "select the cgroup: %s", strerror(-err)) :
		     0;
}

static int mark_command(struct dsw_syscalls_bpf *skeleton, pid_t child)
{
	const struct dsw_task state = { .role = DSW_TASK_WAITING };
	int fd = open_process(child), err;

	if (fd < 0)
		return fd;
	err = bpf_map_update_elem(bpf_map__fd(skeleton->maps.dsw_tasks), &fd,
				  &state, BPF_ANY);
	close(fd);
	return err ? dsw_error(err, "follow the command: %s", strerror(-err)) :
		     0;
}

/* @event_fd is a perf event, or -1 for the program's own raw tracepoint. */
static int hook(const struct bpf_program *program, int event_fd,
		struct dsw_sites *sites)
{
	int fd = bpf_program__fd(program), link, err;

	if (event_fd < 0)
		link = bpf_raw_tracepoint_open(NULL, fd);
	else
		link = bpf_link_create(fd, event_fd, BPF_PERF_EVENT, NULL);
	if (link == -E2BIG)
		return dsw_error(
			link,
			"the syscall tracepoints have all the programs that perf allows; stop a monitor, or set DSW_TRACEPOINTS=raw");
	if (link < 0)
		return dsw_sites_load_error(link, "the syscall hooks");
	err = dsw_sites_hold(sites, link);
	close(link);
	return err ?: dsw_sites_watch(sites, fd);
}

static int hook_all(struct dsw_syscalls_bpf *skeleton,
		    const struct dsw_perf_events *events,
		    struct dsw_sites *sites)
{
	/* The hooks that take notes come before those that need them. */
	const struct {
		const struct bpf_program *program;
		int event_fd;
	} hooks[] = {
		{ skeleton->progs.dsw_fork, -1 },
		{ skeleton->progs.dsw_task_rename, -1 },
		{ skeleton->progs.dsw_signal, -1 },
		{ skeleton->progs.dsw_sys_exit, -1 },
		{ skeleton->progs.dsw_perf_exit, events->fds[DSW_PERF_EXIT] },
		{ skeleton->progs.dsw_task_exit, -1 },
		{ skeleton->progs.dsw_perf_end,
		  events->fds[DSW_PERF_TASK_EXIT] },
		/* Last, or a return could find an earlier call's start. */
		{ skeleton->progs.dsw_sys_enter, -1 },
		{ skeleton->progs.dsw_perf_enter, events->fds[DSW_PERF_ENTER] },
	};
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(hooks) && !err; i++)
		if (bpf_program__autoload(hooks[i].program))
			err = hook(hooks[i].program, hooks[i].event_fd, sites);
	/* The first two mark COMMAND's tasks, and a missed one stays unmarked. */
	if (skeleton->rodata->dsw_settings.command)
		sites->info.nr_lasting_progs = 2;
	return err;
}

static void __printf(2, 3)
	describe_more(struct dsw_source *source, const char *format, ...)
{
	size_t used = strlen(source->description);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(source->description + used,
		  sizeof(source->description) - used, format, arguments);
	va_end(arguments);
}

/* The parts of any length come last, where a cut loses least. */
static void describe(const struct dsw_syscall_options *options,
		     struct dsw_source *source)
{
	const char *error = dsw_errno_name(options->error);

	memset(source->description, 0, sizeof(source->description));
	describe_more(source, options->failures && !options->error ?
				      "failed syscalls" :
				      "syscalls");
	if (error)
		describe_more(source, " failing with %s", error);
	else if (options->error)
		describe_more(source, " failing with errno %d", options->error);
	if (options->pid)
		describe_more(source, " of pid %d", options->pid);
	if (options->command)
		describe_more(source, " of %s", options->command[0]);
	if (options->cgroup)
		describe_more(source, " in cgroup %s", options->cgroup);
	if (!options->pid && !options->command && !options->cgroup)
		describe_more(source, " of all processes");
}

static int start(const struct dsw_syscall_options *options, pid_t child,
		 int cgroup_fd, struct dsw_sites *sites)
{
	struct dsw_syscalls_bpf *skeleton = dsw_syscalls_bpf__open();
	struct dsw_perf_events events;
	int err;

	if (!skeleton)
		return dsw_sites_load_error(-errno, "the syscall programs");
	err = dsw_perf_events_open(&events);
	if (!err)
		err = load(skeleton, options, child, events.count, sites);
	if (!err && options->cgroup)
		err = select_cgroup(skeleton, cgroup_fd);
	if (!err && child)
		err = mark_command(skeleton, child);
	if (!err)
		err = hook_all(skeleton, &events, sites);
	dsw_perf_events_close(&events);
	dsw_syscalls_bpf__destroy(skeleton);
	return err;
}

static int attach(const struct dsw_options *all, pid_t child,
		  struct dsw_sites *sites)
{
	const struct dsw_syscall_options *options = &all->syscalls;
	int err = options->pid ? check_process(options->pid) : 0;
	int cgroup_fd = -1;

	if (err)
		return err;
	if (options->cgroup) {
		cgroup_fd = dsw_cgroup_open(options->cgroup);
		if (cgroup_fd < 0)
			return cgroup_fd;
	}
	describe(options, &sites->info.source);
	err = start(options, child, cgroup_fd, sites);
	if (cgroup_fd >= 0)
		close(cgroup_fd);
	return err;
}

const struct dsw_source_ops dsw_syscalls_ops = {
	.attach = attach,
	.format_key = dsw_syscalls_format_key,
	.parse_key = dsw_syscalls_parse_key,
};
