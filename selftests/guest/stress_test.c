// SPDX-License-Identifier: GPL-2.0
/*
 * Long runs, for the kernel's own checks to watch: brief on a stock kernel, and
 * at full size on the debug one. Real sites count known calls throughout.
 */
#include <bpf/bpf.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>

#include "module_fixture.h"
#include "random.h"
#include "roots/backend.h"

#define TIMEOUT_S 2000
#define CPUS 4

static const char *const names[] = { "m0", "m1", "m2", "m3", "m4", "real" };

static struct tally {
	u64 starts, cuts, stops, queries, ends, kills, hotplugs, calls, faults;
	bool done;
} * tally;

#define TALLY(field, count) \
	__atomic_add_fetch(&tally->field, count, __ATOMIC_RELAXED)

/* Whether a snapshot from after this call has @calls of the one key. */
static bool counts_exactly(int fd, u64 calls)
{
	struct dsw_count count = { .item.key = { SYS_chdir } };
	const struct dsw_bounds *total = &count.summary.total;
	u64 now_ns = dsw_clock_ns();

	if (!eventually(!call(fd, DSW_IOC_COUNT, &count) &&
			count.summary.end_ns >= now_ns &&
			!count.summary.reasons))
		return false;
	if (total->low <= calls && calls <= total->high &&
	    count.item.count.low <= calls && calls <= count.item.count.high &&
	    count.item.count.high - count.item.count.low <= calls / 50 + 2)
		return true;
	fprintf(stderr, "# made %llu calls; counted %llu to %llu\n", calls,
		total->low, total->high);
	return false;
}

/* The verifier is slow here, so one load of the sites serves every cycle. */
static int reset_sites(const struct dsw_sites *sites)
{
	size_t bytes = sites->plan.site_bytes * sites->info.params.nr_sites;
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED,
			    sites->memory_fd, 0);
	struct dsw_tick_args args = { .op = DSW_TICK_OPEN };
	LIBBPF_OPTS(bpf_test_run_opts, run, .ctx_in = &args,
		    .ctx_size_in = sizeof(args));

	if (memory == MAP_FAILED)
		return -errno;
	memset(memory, 0, bytes);
	munmap(memory, bytes);
	return bpf_prog_test_run_opts(sites->tick_fd, &run);
}

TEST_F_TIMEOUT(module, cycles_of_load_start_traffic_and_unload, TIMEOUT_S)
{
	u32 cycles = test_on_debug_kernel() ? 200 : 8, ids[2];
	struct dsw_backend *backend;
	struct dsw_sites sites;

	close(self->device);
	ASSERT_EQ(0, test_sites_load(&sites, "all", "10ms"));
	ids[0] = test_prog_id(sites.tick_fd);
	ids[1] = test_prog_id(sites.event_prog_fds[0]);
	for (u32 i = 0; i < cycles; i++) {
		ASSERT_EQ(0, reset_sites(&sites));
		ASSERT_EQ(0, dsw_kernel_start(&sites, &backend));
		for (u32 cpu = i; cpu < i + 2; cpu++) {
			ASSERT_EQ(0, test_pin_cpu(cpu));
			test_make_calls(100 + i);
		}
		ASSERT_TRUE(counts_exactly(backend->fd, 2 * (100 + i)));
		dsw_backend_close(backend);
		ASSERT_EQ(0, test_rmmod());
		ASSERT_EQ(0, test_insmod());
	}
	dsw_sites_exit(&sites);
	EXPECT_TRUE(eventually(!test_prog_exists(ids[0]) &&
			       !test_prog_exists(ids[1])));
	TH_LOG("%u cycles", cycles);
}

/* Gives whether @result is a success; any failure but @allowed is a fault. */
static bool succeeded(int result, int allowed)
{
	if (result < 0 && result != -allowed) {
		dprintf(STDERR_FILENO, "# errno %d, not %d\n", -result,
			allowed);
		TALLY(faults, 1);
	}
	return result >= 0;
}

static void start_one(struct fake_sites *fake, uint64_t *seed)
{
	struct dsw_info *info = &fake->start.info;
	int fd;

	fake_keep_columns(&info->params);
	fake_new_ring(fake);
	fake_send_fine_sample(&fake->ring);
	memset(info->name, 0, sizeof(info->name));
	snprintf(info->name, sizeof(info->name), "%s",
		 names[test_draw(seed, 5)]);
	info->flags = test_draw(seed, 4);
	info->params.window_ticks = 4 * test_draw(seed, 2);
	fd = start_monitor(&fake->start);
	if (!succeeded(fd, EEXIST))
		return;
	TALLY(starts, 1);
	if (info->flags & DSW_MONITOR_MANUAL)
		succeeded(call(fd, DSW_IOC_STEP, NULL), ESHUTDOWN);
	else if (info->flags & DSW_MONITOR_OWNED && !info->params.window_ticks)
		TALLY(cuts, succeeded(call(fd, DSW_IOC_CUT, NULL), ESHUTDOWN));
	usleep(test_draw(seed, 20000));
	close(fd);
}

static void stop_one(struct fake_sites *fake, uint64_t *seed)
{
	int fd = open_device();

	if (succeeded(stop_monitor(fd, names[test_draw(seed, 5)]), ENOENT))
		TALLY(stops, 1);
	close(fd);
}

/* A fake monitor fails if its starter is killed while it steps or cuts. */
static void check_failure(const char *name, u32 failure)
{
	if (!failure ||
	    (failure == DSW_FAILURE_TICK_PROGRAM && strcmp(name, "real") != 0))
		return;
	dprintf(STDERR_FILENO, "# %s has failure %u\n", name, failure);
	TALLY(faults, 1);
}

static void read_one(struct fake_sites *fake, uint64_t *seed)
{
	static const unsigned long commands[] = { DSW_IOC_QUERY,
						  DSW_IOC_COLUMNS };
	const char *name = names[test_draw(seed, ARRAY_SIZE(names))];
	struct pollfd monitor = { open_monitor(name), POLLIN };
	u32 columns[] = { DSW_COLUMN_SUM(DSW_KEEP_BYTES), DSW_PPB / 2 };
	struct dsw_bounds cells[4 * ARRAY_SIZE(columns)];
	struct dsw_item items[4];
	struct dsw_columns asked = { .query.items = ARRAY_OF(items),
				     .cells = ARRAY_OF(cells) };
	char text[4096];

	if (!succeeded(monitor.fd, ENOENT))
		return;
	if (strcmp(name, "real") != 0)
		asked.columns = ARRAY_OF(columns);
	if (test_draw(seed, 2))
		succeeded(call(monitor.fd, DSW_IOC_SETTLE, NULL), ESHUTDOWN);
	succeeded(or_errno(read(monitor.fd, text, sizeof(text))), 0);
	succeeded(count_monitors(monitor.fd), 0);
	for (int i = 0; i < 8; i++) {
		if (!succeeded(call(monitor.fd, commands[i % 2], &asked),
			       ESHUTDOWN)) {
			TALLY(ends, 1);
			break;
		}
		TALLY(queries, 1);
		check_failure(name, asked.query.summary.failure);
		succeeded(call(monitor.fd, DSW_IOC_COUNT,
			       &(struct dsw_count){ .item.key = { 7 } }),
			  ESHUTDOWN);
		poll(&monitor, 1, 5);
	}
	close(monitor.fd);
}

static void (*const jobs[])(struct fake_sites *fake, uint64_t *seed) = {
	start_one, start_one, stop_one, read_one, read_one,
};

static pid_t spawn(size_t job, struct fake_sites *fake, uint64_t seed)
{
	pid_t pid = fork();

	if (pid < 0)
		err(1, "fork");
	if (pid)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;) {
		jobs[job](fake, &seed);
		usleep(test_draw(&seed, 10000));
	}
}

static void *make_load(void *unused)
{
	for (u32 i = 0; !READ_ONCE(tally->done); i++) {
		/* This fails for a CPU that is offline. */
		test_pin_cpu(i);
		test_make_calls(500);
		TALLY(calls, 500);
		usleep(2000);
	}
	return NULL;
}

static void *plug_cpus(void *unused)
{
	for (u32 i = 0; !READ_ONCE(tally->done); i++) {
		char path[64];

		snprintf(path, sizeof(path),
			 "/sys/devices/system/cpu/cpu%u/online",
			 1 + i % (CPUS - 1));
		succeeded(test_write_file(path, "0"), 0);
		usleep(100000);
		succeeded(test_write_file(path, "1"), 0);
		TALLY(hotplugs, 1);
		usleep(100000);
	}
	return NULL;
}

static bool all_has_happened(void)
{
	return tally->cuts && tally->stops && tally->queries && tally->ends &&
	       tally->kills >= 10 && tally->hotplugs >= CPUS - 1;
}

TEST_F_TIMEOUT(module, start_stop_read_kill_and_hotplug_at_once, TIMEOUT_S)
{
	void *(*const routines[])(void *) = { make_load, make_load, plug_cpus };
	u64 seconds = test_on_debug_kernel() ? 300 : 3, end_ns;
	uint64_t seed = 1;
	s32 links[1] = { bpf_raw_tracepoint_open(
		"task_rename", self->fake.start.tick_prog_fd) };
	pthread_t threads[ARRAY_SIZE(routines)];
	pid_t pids[ARRAY_SIZE(jobs)];
	struct dsw_backend *backend;
	struct dsw_sites sites;

	tally = mmap(NULL, sizeof(*tally), PROT_READ | PROT_WRITE,
		     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	self->fake.start.held_fds = ARRAY_OF(links);
	ASSERT_EQ(0, test_sites_load(&sites, "all", "20ms"));
	ASSERT_EQ(0, dsw_kernel_start(&sites, &backend));
	dsw_sites_exit(&sites);
	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
		pids[i] = spawn(i, &self->fake, i);
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		ASSERT_EQ(0,
			  pthread_create(&threads[i], NULL, routines[i], NULL));

	end_ns = dsw_clock_ns() + seconds * NSEC_PER_SEC;
	while (!tally->faults &&
	       (dsw_clock_ns() < end_ns || !all_has_happened())) {
		size_t job = test_draw(&seed, ARRAY_SIZE(jobs));

		usleep(test_draw(&seed, 100000));
		kill(pids[job], SIGKILL);
		EXPECT_EQ(128 + SIGKILL, test_reap(pids[job]));
		pids[job] = spawn(job, &self->fake, test_draw(&seed, U64_MAX));
		tally->kills++;
	}

	WRITE_ONCE(tally->done, true);
	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++) {
		kill(pids[i], SIGKILL);
		EXPECT_EQ(128 + SIGKILL, test_reap(pids[i]));
	}
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_join(threads[i], NULL);
	EXPECT_EQ(0, tally->faults);
	EXPECT_TRUE(counts_exactly(backend->fd, tally->calls));
	TH_LOG("%llu s: %llu starts, %llu stops, %llu queries, %llu ends, %llu kills, %llu hotplugs, %llu calls",
	       seconds, tally->starts, tally->stops, tally->queries,
	       tally->ends, tally->kills, tally->hotplugs, tally->calls);
}

TEST_HARNESS_MAIN
