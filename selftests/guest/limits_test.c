// SPDX-License-Identifier: GPL-2.0
/* Limits, the charging of memory, and allocations that fail. */
#include <sys/socket.h>
#include <sys/stat.h>

#include "module_fixture.h"

#define CGROUPS "/sys/fs/cgroup/"
#define GROUP CGROUPS "limits/"
#define FAULTS "/sys/kernel/debug/"

/* Gives the number after the first @label in a file. */
static long long number_in(const char *path, const char *label)
{
	int fd = open(path, O_RDONLY);
	char text[8192] = "", *at;

	if (fd < 0 || read(fd, text, sizeof(text) - 1) < 0)
		err(1, "%s", path);
	close(fd);
	at = strstr(text, label);
	return at ? strtoll(at + strlen(label), NULL, 10) : -1;
}

static void set_size(struct dsw_start *start, u32 eps_ppb, u32 nr_sites)
{
	start->info.params.eps_ppb = start->info.params.phi_ppb = eps_ppb;
	start->info.params.nr_sites = nr_sites;
}

static void set_tick(struct dsw_start *start, u64 ns)
{
	start->info.flags = 0;
	start->info.params.tick_ns = ns;
}

TEST_F(module, each_limit_is_met_and_not_passed)
{
	const size_t most = 16 << 20;
	s32 sockets[256] = { socket(AF_PACKET, SOCK_RAW, 0) }, progs[8];
	void *large = mmap(NULL, most + getpagesize(), PROT_READ,
			   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	EXPECT_START(0, set_size(&start, 1000000, 1));
	EXPECT_START(-EINVAL, set_size(&start, 999999, 1));
	EXPECT_START(0, set_size(&start, 500000000, 8192));
	EXPECT_START(-EINVAL, set_size(&start, 500000001, 1));
	EXPECT_START(-EINVAL, set_size(&start, 500000000, 8193));
	EXPECT_START(-EINVAL, set_size(&start, 500000000, 0));
	EXPECT_START(-E2BIG, set_size(&start, 1000000, 8192));
	EXPECT_START(0, start.info.params.window_ticks = 1024);
	EXPECT_START(-EINVAL, start.info.params.window_ticks = 1025);
	EXPECT_START(0, set_tick(&start, 1000000));
	EXPECT_START(-EINVAL, set_tick(&start, 999999));
	EXPECT_START(0, set_tick(&start, 86400 * NSEC_PER_SEC));
	EXPECT_START(-EINVAL, set_tick(&start, 86400 * NSEC_PER_SEC + 1));

	for (size_t i = 0; i < ARRAY_SIZE(sockets); i++) {
		sockets[i] = sockets[0];
		progs[i % 8] = self->fake.start.tick_prog_fd;
	}
	EXPECT_START(0, start.held_fds = ARRAY_OF(sockets));
	EXPECT_START(-E2BIG, start.held_fds.capacity = 257);
	EXPECT_START(0, start.event_prog_fds = ARRAY_OF(progs));
	EXPECT_START(-E2BIG, start.event_prog_fds.capacity = 9);
	self->fake.start.producer_address = (uintptr_t)large;
	EXPECT_START(0, start.ring_bytes = most);
	EXPECT_START(-E2BIG, start.ring_bytes = 2 * most);
}

TEST_F(module, the_65th_monitor_is_refused_before_any_work)
{
	struct test_process tool;

	set_size(&self->fake.start, DSW_EPS_MAX_PPB, 1);
	for (int i = 0; i < 64; i++) {
		struct dsw_start start = self->fake.start;

		snprintf(start.info.name, DSW_NAME_SIZE, "room%d", i);
		ASSERT_LE(0, start_monitor(&start));
	}
	EXPECT_EQ(64, count_monitors(self->device));
	EXPECT_START(-ENOSPC, start.tick_prog_fd = -1);
	EXPECT_START(-EEXIST, start.tick_prog_fd = -1;
		     strcpy(start.info.name, "room9"));

	/* Attaching would have failed, and said something else. */
	EXPECT_EQ(1, test_run(&tool, "dswctl start more packets -i missing0"));
	EXPECT_NE(NULL, strstr(tool.err, "the limit of 64 is reached"));
	EXPECT_EQ(0, stop_monitor(self->device, "room9"));
	EXPECT_START(0, );
}

TEST_F(module, the_tools_name_the_memory_that_was_asked_for)
{
	struct test_process tool;

	/* With a sum for each key, a site has room for every key of every pane. */
	EXPECT_LT(0,
		  test_run(&tool,
			   "dswctl start big syscalls -k comm,pid,uid,cgroup "
			   "--columns events,failures "
			   "--eps 0.001 -w 1024s --tick 1s"));
	EXPECT_NE(NULL,
		  strstr(tool.err, " MiB for each of 4 sites; the limits are "))
	TH_LOG("%s", tool.err);
}

static int enter_cgroup(void)
{
	mkdir(GROUP, 0755);
	return test_write_file(CGROUPS "cgroup.subtree_control", "+memory") ?:
		       test_write_file(GROUP "cgroup.procs", "0");
}

static int leave_cgroup(void)
{
	return test_write_file(CGROUPS "cgroup.procs", "0") ?:
		       or_errno(rmdir(GROUP));
}

TEST_F(module, the_root_is_charged_to_its_starter_until_it_stops)
{
	struct dsw_start *start = &self->fake.start;

	ASSERT_EQ(0, enter_cgroup());
	set_size(start, DSW_EPS_MIN_PPB, 16);
	ASSERT_EQ(0, call(self->device, DSW_IOC_START, start));
	EXPECT_LT(16 << 20, start->info.root_bytes);
	EXPECT_LE(start->info.root_bytes,
		  number_in(GROUP "memory.current", ""));
	/* Although a reader is still bound. */
	EXPECT_EQ(0, stop_monitor(self->device, "fake"));
	EXPECT_TRUE(
		eventually(number_in(GROUP "memory.current", "") < 8 << 20));
	EXPECT_EQ(0, leave_cgroup());
}

TEST_F(module, a_cgroups_limit_refuses_the_root_and_kills_nobody)
{
	ASSERT_EQ(0, enter_cgroup());
	ASSERT_EQ(0, test_write_file(GROUP "memory.max", "12M"));
	EXPECT_START(-ENOMEM, set_size(&start, DSW_EPS_MIN_PPB, 16));
	EXPECT_START(0, );
	EXPECT_EQ(0, number_in(GROUP "memory.events", "oom_kill "));
	EXPECT_EQ(0, leave_cgroup());
}

/* Makes every allocation fail for a task that asks for it. */
static int arm_faults(const char *probability)
{
	static const char *const settings[][2] = {
		{ FAULTS "failslab/task-filter", "Y" },
		{ FAULTS "failslab/ignore-gfp-wait", "N" },
		{ FAULTS "failslab/times", "-1" },
		{ FAULTS "failslab/verbose", "0" },
		{ FAULTS "fail_page_alloc/task-filter", "Y" },
		{ FAULTS "fail_page_alloc/ignore-gfp-wait", "N" },
		{ FAULTS "fail_page_alloc/ignore-gfp-highmem", "N" },
		{ FAULTS "fail_page_alloc/min-order", "0" },
		{ FAULTS "fail_page_alloc/times", "-1" },
		{ FAULTS "fail_page_alloc/verbose", "0" },
		{ FAULTS "fail_usercopy/verbose", "0" },
	};
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(settings) && !err; i++)
		err = test_write_file(settings[i][0], settings[i][1]);
	if (!err)
		err = test_write_file(FAULTS "failslab/probability",
				      probability);
	return err   ?:
		       test_write_file(FAULTS "fail_page_alloc/probability",
				       probability);
}

/*
 * Fails the @nth allocation or copy of an ioctl, and all allocations after it,
 * since kvmalloc() would get round a single failure.
 */
static int call_failing(int nth, int fd, unsigned long command, void *argument)
{
	int task = open("/proc/thread-self/make-it-fail", O_WRONLY);
	int counter = open("/proc/thread-self/fail-nth", O_WRONLY);
	char text[16];
	int length = snprintf(text, sizeof(text), "%d", nth), result;

	if (write(task, "1", 1) < 0 || write(counter, text, length) < 0)
		err(1, "cannot inject faults");
	result = call(fd, command, argument);
	/* The copy for this very write may be the one to fail. */
	while (write(counter, "0", 1) < 0 || write(task, "0", 1) < 0)
		;
	close(task);
	close(counter);
	return result;
}

static long long pinned_pages(void)
{
	test_write_file("/proc/sys/vm/stat_refresh", "1");
	return number_in("/proc/vmstat", "nr_foll_pin_acquired ") -
	       number_in("/proc/vmstat", "nr_foll_pin_released ");
}

/* The guest's last scan for leaks finds any memory that stays. */
TEST_F(module, each_allocation_may_fail)
{
	s32 sockets[1] = { socket(AF_PACKET, SOCK_RAW, 0) };
	s32 progs[1] = { self->fake.start.tick_prog_fd };
	struct dsw_item items[4];
	struct dsw_query query = { .items = ARRAY_OF(items) };
	u32 id = test_prog_id(progs[0]);
	long long pinned = pinned_pages();
	int nth, result;

	if (!test_on_debug_kernel())
		SKIP(return, "needs the debug kernel");
	self->fake.start.held_fds = ARRAY_OF(sockets);
	self->fake.start.event_prog_fds = ARRAY_OF(progs);
	/* A page fault could never be served. */
	ASSERT_EQ(0, mlockall(MCL_CURRENT));
	ASSERT_EQ(0, arm_faults("100"));

	/* The first to fail is the copy of the argument, and the last that back. */
	for (nth = 1;; nth++) {
		struct dsw_start start = self->fake.start;

		result = call_failing(nth, self->device, DSW_IOC_START, &start);
		if (!result)
			break;
		EXPECT_EQ(0, count_monitors(self->device));
		EXPECT_EQ(pinned, pinned_pages());
		if (nth > 1 && result == -EFAULT)
			break;
		ASSERT_EQ(nth == 1 ? -EFAULT : -ENOMEM, result);
	}
	TH_LOG("%d failures gave ENOMEM", nth - 2);
	/* The monitor, two page arrays, two mappings and the root. */
	EXPECT_LE(6, nth - 2);
	if (result)
		ASSERT_EQ(0,
			  call(self->device, DSW_IOC_START, &self->fake.start));
	EXPECT_EQ(-ENOMEM,
		  call_failing(2, self->device, DSW_IOC_QUERY, &query));
	EXPECT_EQ(0, arm_faults("0"));

	EXPECT_EQ(0, stop_monitor(self->device, "fake"));
	EXPECT_EQ(pinned, pinned_pages());
	close(progs[0]);
	EXPECT_TRUE(eventually(!test_prog_exists(id)));
}

TEST_HARNESS_MAIN
