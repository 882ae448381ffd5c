// SPDX-License-Identifier: GPL-2.0
/* Loads and attaches bpf/syscalls.bpf.c. */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <unistd.h>

#include "common/error.h"
#include "common/host.h"
#include "sites/mapcall.h"
#include "sites/sites.h"
#include "sites/traits.h"
#include "sources/cgroups/hierarchy.h"
#include "sources/cgroups/names.h"
#include "sources/syscalls/blocked.h"
#include "sources/syscalls/filter.h"
#include "sources/syscalls/key.h"
#include "sources/syscalls/names.h"
#include "sources/syscalls/perf.h"
#include "sources/syscalls/process.h"
#include "syscall/calls.h"
#include "syscall/settings.h"

#include "syscalls.skel.h"

#define INITIAL_PID_NAMESPACE 0xeffffffcU /* PROC_PID_INIT_INO */
#define FIRST_REALTIME_KERNEL "6.4"

/*
 * Until task storage moved to BPF's own allocator, it called kmalloc(), whose
 * locks sleep under PREEMPT_RT, while tracepoints run with preemption off.
 */
int dsw_syscalls_check_kernel(void)
{
	if (!dsw_host_is_realtime() ||
	    !dsw_kernel_lacks(DSW_TRAIT_REALTIME_STORAGE))
		return 0;
	return dsw_error(
		-EOPNOTSUPP,
		"counting syscalls can crash a PREEMPT_RT kernel before Linux " FIRST_REALTIME_KERNEL
		"; boot a later one, or one without PREEMPT_RT");
}

static bool measures(const struct dsw_source *source, enum dsw_unit unit)
{
	u32 sum = unit == DSW_UNIT_NS ? DSW_KEEP_LATENCY : DSW_KEEP_BYTES;

	return source->value_unit == unit || source->weight_unit == unit ||
	       (source->sums & sum);
}

struct hook {
	struct bpf_program *raw;
	bool wanted;
	struct bpf_program *perf; /* stands in for it, on this event: */
	enum dsw_perf_event event;
};

struct hooks {
	struct hook at[6];
};

/* In the order of attaching: those that take notes before those that need them. */
static struct hooks list_hooks(const struct dsw_syscalls_bpf *skeleton)
{
	const struct dsw_syscall_settings *settings =
		&skeleton->rodata->dsw_settings;
	const typeof(skeleton->progs) *progs = &skeleton->progs;

	return (struct hooks){ {
		{ progs->dsw_fork, .wanted = settings->inherited },
		{ progs->dsw_task_rename, true, progs->dsw_perf_rename,
		  DSW_PERF_RENAME },
		{ progs->dsw_signal, .wanted = true },
		{ progs->dsw_sys_exit, true, progs->dsw_perf_exit,
		  DSW_PERF_EXIT },
		{ progs->dsw_task_exit, true, progs->dsw_perf_end,
		  DSW_PERF_TASK_EXIT },
		/* Last, or a return could find an earlier call's start. */
		{ progs->dsw_sys_enter, settings->timed, progs->dsw_perf_enter,
		  DSW_PERF_ENTER },
	} };
}

static bool finds_tasks(const struct dsw_syscalls_bpf *skeleton)
{
	return skeleton->rodata->dsw_settings.marked &&
	       skeleton->rodata->dsw_settings.nr_ids;
}

static void choose_programs(struct dsw_syscalls_bpf *skeleton, bool perf)
{
	struct hooks hooks = list_hooks(skeleton);

	bpf_program__set_autoload(skeleton->progs.dsw_find_tasks,
				  finds_tasks(skeleton));
	bpf_program__set_autoload(skeleton->progs.dsw_survivors,
				  skeleton->rodata->dsw_settings.marked);
	for (size_t i = 0; i < ARRAY_SIZE(hooks.at); i++) {
		const struct hook *hook = &hooks.at[i];

		bpf_program__set_autoload(
			hook->raw, hook->wanted && !(perf && hook->perf));
		if (hook->perf)
			bpf_program__set_autoload(hook->perf,
						  hook->wanted && perf);
	}
}

static int configure(struct dsw_syscalls_bpf *skeleton,
		     const struct dsw_syscall_options *options, pid_t child,
		     const struct dsw_sites *sites)
{
	const struct dsw_source *source = &sites->info.source;
	struct dsw_syscall_settings *settings = &skeleton->rodata->dsw_settings;
	bool marked = child || options->children || options->threads;

	*settings = (struct dsw_syscall_settings){
		.layout = dsw_key_layout(source),
		.slower_ns = options->slower_ns,
		.nr_ids = options->nr_ids,
		.value_unit = source->value_unit,
		.weight_unit = source->weight_unit,
		.timed = measures(source, DSW_UNIT_NS) || options->slower_ns,
		.sized = measures(source, DSW_UNIT_BYTES),
		.threads = options->threads,
		.by_pid = options->nr_ids && !marked,
		.asked_for = options->nr_ids || child,
		.cgroup = options->cgroup != NULL,
		.marked = marked,
		.inherited = child || options->children,
		.nested = dsw_pid_namespace() != INITIAL_PID_NAMESPACE,
	};
	settings->plain = sites->plan.small_keys && !sites->plan.weighted &&
			  !(sites->info.params.keep & ~DSW_SMALL_KEEPS) &&
			  !settings->timed && !options->cgroup;
	memcpy(settings->ids, options->ids, sizeof(settings->ids));
	dsw_syscall_parse("sigreturn", &settings->sigreturn);
	dsw_syscall_parse("rt_sigreturn", &settings->rt_sigreturn);
	dsw_syscalls_describe(skeleton->rodata->dsw_calls);
	return dsw_filters_apply(options, settings,
				 skeleton->rodata->dsw_calls);
}

static int load(struct dsw_syscalls_bpf *skeleton, bool perf,
		struct dsw_sites *sites)
{
	LIBBPF_OPTS(bpf_test_run_opts, run);
	int err;

	choose_programs(skeleton, perf);
	err = dsw_sites_prepare(sites, skeleton->obj,
				&skeleton->rodata->dsw_plan);
	if (!err)
		err = dsw_cgroup_notes_prepare(&sites->info.source,
					       skeleton->maps.dsw_notes);
	if (err)
		return err;
	err = dsw_syscalls_bpf__load(skeleton);
	if (!err)
		err = bpf_prog_test_run_opts(
			bpf_program__fd(skeleton->progs.dsw_identify), &run);
	if (err)
		return dsw_sites_load_error(err, "the syscall programs");
	return dsw_cgroup_notes_adopt(&sites->info.source, skeleton->maps.dsw_notes,
				      &sites->info.source.netns) ?:
		       dsw_sites_adopt(sites, skeleton->obj);
}

static int select_cgroup(struct dsw_syscalls_bpf *skeleton, int cgroup_fd)
{
	u32 first = 0;
	int err = dsw_map_call(
		bpf_map_update_elem(bpf_map__fd(skeleton->maps.dsw_cgroup),
				    &first, &cgroup_fd, BPF_ANY));

	return err ? dsw_error(err, "select the cgroup: %s", strerror(-err)) :
		     0;
}

static int attach_hook(const struct hook *hook,
		       const struct dsw_perf_events *events,
		       struct dsw_sites *sites)
{
	bool perf = events->used && hook->perf;
	int fd = bpf_program__fd(perf ? hook->perf : hook->raw), link, err;

	if (perf)
		link = bpf_link_create(fd, events->fds[hook->event],
				       BPF_PERF_EVENT, NULL);
	else
		link = bpf_raw_tracepoint_open(NULL, fd);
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

static int hook_all(struct dsw_syscalls_bpf *skeleton, pid_t child,
		    const struct dsw_perf_events *events,
		    struct dsw_sites *sites)
{
	struct hooks hooks = list_hooks(skeleton);
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(hooks.at) && !err; i++)
		if (hooks.at[i].wanted)
			err = attach_hook(&hooks.at[i], events, sites);
	sites->slow_to_close = events->used;
	/* The first marks children, the second a command; a miss is for good. */
	if (skeleton->rodata->dsw_settings.inherited)
		sites->info.nr_lasting_progs = child ? 2 : 1;
	return err;
}

static int load_and_hook(struct dsw_syscalls_bpf *skeleton, pid_t child,
			 int cgroup_fd, struct dsw_sites *sites)
{
	struct dsw_perf_events events;
	int err = dsw_perf_events_open(&events,
				       skeleton->rodata->dsw_settings.timed);

	if (!err)
		err = load(skeleton, events.used, sites);
	if (!err && cgroup_fd >= 0)
		err = select_cgroup(skeleton, cgroup_fd);
	if (!err && child)
		err = dsw_process_mark_command(
			child, bpf_map__fd(skeleton->maps.dsw_tasks),
			bpf_map__fd(skeleton->maps.dsw_life));
	if (!err)
		err = hook_all(skeleton, child, &events, sites);
	dsw_perf_events_close(&events);
	return err;
}

static int start(const struct dsw_syscall_options *options, pid_t child,
		 int cgroup_fd, struct dsw_sites *sites)
{
	struct dsw_syscalls_bpf *skeleton = dsw_syscalls_bpf__open();
	int err;

	if (!skeleton)
		return dsw_sites_load_error(-errno, "the syscall programs");
	bpf_program__set_autoload(skeleton->progs.dsw_blocked,
				  options->lists_blocked);
	err = configure(skeleton, options, child, sites);
	if (!err)
		err = load_and_hook(skeleton, child, cgroup_fd, sites);
	if (!err && finds_tasks(skeleton))
		err = dsw_process_find(
			bpf_program__fd(skeleton->progs.dsw_find_tasks));
	if (!err && skeleton->rodata->dsw_settings.asked_for)
		err = dsw_process_follow(&sites->info.source,
					 bpf_map__fd(skeleton->maps.dsw_life));
	if (!err && skeleton->rodata->dsw_settings.marked)
		err = dsw_process_check_with(
			bpf_program__fd(skeleton->progs.dsw_survivors), child);
	if (!err && options->lists_blocked)
		err = dsw_blocked_attach(
			bpf_program__fd(skeleton->progs.dsw_blocked));
	dsw_syscalls_bpf__destroy(skeleton);
	return err;
}

static int attach(const struct dsw_scope *scope, pid_t child,
		  struct dsw_sites *sites)
{
	const struct dsw_syscall_options *options = &scope->syscalls;
	int err = dsw_syscalls_check_kernel(), cgroup_fd = -1;

	if (!err)
		err = dsw_process_choose(&sites->info.source, options);
	if (err)
		return err;
	if (options->cgroup) {
		cgroup_fd = dsw_cgroup_open(options->cgroup);
		if (cgroup_fd < 0)
			return cgroup_fd;
	}
	dsw_filters_describe(options, &sites->info.source);
	err = start(options, child, cgroup_fd, sites);
	if (cgroup_fd >= 0)
		close(cgroup_fd);
	return err;
}

const struct dsw_source_ops dsw_syscalls_ops = {
	.attach = attach,
	.learn = dsw_syscalls_learn,
	.format_key = dsw_syscalls_format_key,
	.parse_key = dsw_syscalls_parse_key,
	.notice = dsw_process_notice,
	.end_ns = dsw_process_end_ns,
};
