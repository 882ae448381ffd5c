// SPDX-License-Identifier: GPL-2.0
/*
 * A run that the kernel skips must not spoil answers after its flag has expired.
 * Here a hook is detached instead, which skips its runs with no flag at all.
 */
#include <bpf/bpf.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "module.h"
#include "monitors/child.h"
#include "roots/backend.h"
#include "sites/mapcall.h"
#include "sources/source.h"
#include "test.h"

/* The hooks are found by name, and attached again as raw tracepoints. */
static void __attribute__((constructor)) use_raw_tracepoints(void)
{
	setenv("DSW_TRACEPOINTS", "raw", 1);
}

/* Gives the place of a program, and so of its link, in the sites' arrays. */
static u32 find_hook(const struct dsw_sites *sites, const char *name)
{
	for (u32 i = 0; i < sites->nr_event_progs; i++) {
		struct bpf_prog_info info = {};
		u32 size = sizeof(info);

		bpf_obj_get_info_by_fd(sites->event_prog_fds[i], &info, &size);
		if (!strcmp(info.name, name))
			return i;
	}
	errx(1, "there is no hook %s", name);
}

/* The first snapshot that has every call made so far. */
static struct dsw_summary settle(struct dsw_backend *backend)
{
	u64 now_ns = dsw_clock_ns();
	struct dsw_view view = {};

	if (!eventually(!backend->ops->query(backend, 0, &view) &&
			view.summary.end_ns >= now_ns))
		errx(1, "the ticker has stopped");
	return view.summary;
}

/* Only the sites' own: the ticker's come and go with the machine's load. */
static u32 own_reasons(struct dsw_backend *backend, u32 nr_sites)
{
	struct dsw_site_info *infos = calloc(nr_sites, sizeof(*infos));
	struct dsw_view view = { .sites = infos, .nr_sites = nr_sites };
	u32 reasons = 0;

	settle(backend);
	if (!infos || backend->ops->query(backend, 0, &view))
		errx(1, "the query failed");
	for (u32 i = 0; i < nr_sites; i++)
		reasons |= infos[i].reasons;
	free(infos);
	return reasons;
}

TEST(a_call_whose_entry_was_missed_is_flagged_when_it_returns)
{
	char pid[16];
	char *argv[] = { "test",   "syscalls", "-L",  "--errno",
			 "EAGAIN", "--pid",    pid,   "--tick",
			 "50ms",   "--window", "all", NULL };
	const struct timespec at_once = {}, slow = { 1, 100000000 };
	struct dsw_backend *backend;
	struct dsw_sites sites;
	const u64 none = 0;

	snprintf(pid, sizeof(pid), "%d", getpid());
	ASSERT_EQ(0, test_sites_attach(&sites, argv, 0));
	EXPECT_EQ(0, sites.info.nr_lasting_progs);
	ASSERT_EQ(0, dsw_embedded_start(&sites, &backend));
	syscall(SYS_rt_sigtimedwait, &none, NULL, &at_once, 8);
	EXPECT_LE(1, settle(backend).values.estimate);
	EXPECT_EQ(0, own_reasons(backend, sites.info.params.nr_sites));

	close(sites.held_fds[find_hook(&sites, "dsw_sys_enter")]);
	/* Under seccomp, only a slow call shows that its entry was missed. */
	EXPECT_EQ(-1, syscall(SYS_rt_sigtimedwait, &none, NULL, &slow, 8));
	EXPECT_EQ(DSW_REASON_SKIPPED,
		  own_reasons(backend, sites.info.params.nr_sites));
	dsw_backend_close(backend);
}

/* Returns once the command has opened the FIFO, which lets it go on. */
static void meet(const char *step)
{
	const char *path = strchr(step, '=') + 1;

	close(open(path, O_WRONLY | O_CLOEXEC));
	unlink(path);
}

TEST(a_command_is_followed_although_its_exec_was_missed)
{
	char *argv[] = { "test", "syscalls", "--errno", "EFAULT", "--tick",
			 "50ms", "--window", "all",	NULL };
	char gates[2][64];
	char *command[] = { "../lib/tools/make_calls", gates[0], gates[1],
			    "efault=10", NULL };
	struct dsw_backend *backend;
	struct dsw_child child;
	struct dsw_sites sites;
	u32 hook;

	for (int i = 0; i < 2; i++) {
		snprintf(gates[i], sizeof(gates[i]), "wait=/tmp/dsw-gate.%d.%d",
			 getpid(), i);
		ASSERT_EQ(0, mkfifo(strchr(gates[i], '=') + 1, 0600));
	}
	ASSERT_EQ(0, dsw_child_fork(&child, command));
	ASSERT_EQ(0, test_sites_attach(&sites, argv, child.pid));
	EXPECT_GT(sites.info.nr_lasting_progs, find_hook(&sites, "dsw_fork"));
	EXPECT_GT(sites.info.nr_lasting_progs,
		  find_hook(&sites, "dsw_task_rename"));
	ASSERT_EQ(0, dsw_embedded_start(&sites, &backend));

	hook = find_hook(&sites, "dsw_sys_exit");
	EXPECT_LE(sites.info.nr_lasting_progs, hook);
	close(sites.held_fds[hook]);
	ASSERT_EQ(0, dsw_child_release(&child));
	meet(gates[0]);
	EXPECT_LE(0, bpf_raw_tracepoint_open(NULL, sites.event_prog_fds[hook]));
	meet(gates[1]);
	EXPECT_EQ(0, test_reap(child.pid));
	EXPECT_EQ(10, settle(backend).total.estimate);
	dsw_backend_close(backend);
}

static bool has_ended(const struct dsw_sites *sites)
{
	return dsw_syscalls_ops.end_ns(&sites->info.source) != U64_MAX;
}

/* A command that leaves a child behind, each of which ends at a line of input. */
static char *family[] = { "sh", "-c", "exec 3<&0; read a; read b <&3 & exit",
			  NULL };

FIXTURE(family)
{
	int input[2];
};

FIXTURE_VARIANT(family)
{
	bool by_pid;
};

FIXTURE_VARIANT_ADD(family, of_a_command){ .by_pid = false };
FIXTURE_VARIANT_ADD(family, of_a_pid){ .by_pid = true };

FIXTURE_SETUP(family)
{
	ASSERT_EQ(0, pipe2(self->input, O_CLOEXEC));
	ASSERT_EQ(0, dup2(self->input[0], 0));
}

FIXTURE_TEARDOWN(family)
{
	close(self->input[1]);
}

TEST_F(family, ends_with_its_last_member_although_exits_were_missed)
{
	char pid[16];
	char *argv[] = { "test", "syscalls", "--pid", pid, "--children", NULL };
	struct dsw_child child;
	struct dsw_sites sites;

	ASSERT_EQ(0, dsw_child_fork(&child, family));
	snprintf(pid, sizeof(pid), "%d", child.pid);
	if (!variant->by_pid)
		argv[2] = NULL;
	ASSERT_EQ(0, test_sites_attach(&sites, argv,
				       variant->by_pid ? 0 : child.pid));
	/* Only a command waits for its exec to be marked. */
	EXPECT_EQ(!variant->by_pid, find_hook(&sites, "dsw_task_rename") <
					    sites.info.nr_lasting_progs);
	EXPECT_GT(sites.info.nr_lasting_progs, find_hook(&sites, "dsw_fork"));
	close(sites.held_fds[find_hook(&sites, "dsw_task_exit")]);
	ASSERT_EQ(0, dsw_child_release(&child));
	EXPECT_FALSE(has_ended(&sites));

	ASSERT_EQ(1, write(self->input[1], "\n", 1));
	EXPECT_EQ(0, test_reap(child.pid));
	EXPECT_FALSE(has_ended(&sites));
	ASSERT_EQ(1, write(self->input[1], "\n", 1));
	EXPECT_TRUE(eventually(has_ended(&sites)));
}

TEST(a_map_call_runs_in_real_time_and_leaves_the_priority_as_it_was)
{
	struct sched_param param = {};

	ASSERT_EQ(0, sched_setscheduler(0, SCHED_BATCH, &param));
	ASSERT_EQ(0, setpriority(PRIO_PROCESS, 0, 7));
	EXPECT_EQ(SCHED_FIFO, dsw_map_call(sched_getscheduler(0)));
	EXPECT_EQ(SCHED_BATCH, sched_getscheduler(0));
	EXPECT_EQ(7, getpriority(PRIO_PROCESS, 0));

	param.sched_priority = 5;
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_RR, &param));
	EXPECT_EQ(SCHED_RR, dsw_map_call(sched_getscheduler(0)));
}

TEST(a_map_call_does_not_count_towards_a_limit_on_real_time)
{
	const struct rlimit limit = { 200000, 200000 };

	ASSERT_EQ(0, setrlimit(RLIMIT_RTTIME, &limit));
	EXPECT_EQ(SCHED_OTHER, dsw_map_call(sched_getscheduler(0)));
}

TEST_HARNESS_MAIN
