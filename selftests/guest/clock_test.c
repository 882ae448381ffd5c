// SPDX-License-Identifier: GPL-2.0
/*
 * Real sites under a ticker that is starved or suspended. Calls are logged with
 * their times, and each answer must agree with the log or say that it is late.
 *
 * With an HPET, the kernel would keep the alarm from the RTC that wakes it.
 * Boot alone: mem_sleep_default=deep hpet=disable
 */
#include <pthread.h>
#include <sched.h>

#include "module_fixture.h"
#include "roots/backend.h"

#define TICK_NS (250 * NSEC_PER_MSEC)
#define WINDOW 4
#define TOLERANCE_NS TICK_NS
#define CALLS_MAX 100000
#define CPUS 4

static struct {
	u64 before_ns, after_ns;
} calls[CALLS_MAX];
static u32 nr_begun;
static u64 spin_until_ns[CPUS];

struct verdicts {
	u32 right; /* and not empty */
	u32 late;
	u32 wrong;
};

static void log_call(void)
{
	u32 nth = nr_begun;

	calls[nth].before_ns = dsw_clock_ns();
	calls[nth].after_ns = U64_MAX;
	smp_store_release(&nr_begun, nth + 1);
	test_make_calls(1);
	WRITE_ONCE(calls[nth].after_ns, dsw_clock_ns());
}

static struct dsw_summary ask(struct dsw_backend *backend)
{
	struct dsw_view view = {};

	if (backend->ops->query(backend, 0, &view))
		errx(1, "the query failed");
	return view.summary;
}

/* Either edge of the window may come late, by the tolerance. */
static bool is_right(const struct dsw_summary *summary, u64 started_ns,
		     u64 asked_ns)
{
	s64 to = started_ns + summary->ticks * TICK_NS,
	    from = to - WINDOW * TICK_NS;
	u32 count = smp_load_acquire(&nr_begun), surely = 0, maybe = 0;

	for (u32 i = 0; i < count; i++) {
		u64 before = calls[i].before_ns,
		    after = READ_ONCE(calls[i].after_ns);

		surely += before >= from + TOLERANCE_NS && after <= (u64)to;
		maybe += after >= (u64)from && before <= to + TOLERANCE_NS;
	}
	if (summary->total.low <= maybe && surely <= summary->total.high &&
	    asked_ns <= to + TICK_NS + TOLERANCE_NS + 100 * NSEC_PER_MSEC)
		return true;
	fprintf(stderr,
		"# tick %llu, %lld ns old, has %llu calls, not %u to %u\n",
		summary->ticks, (s64)asked_ns - to, summary->total.estimate,
		surely, maybe);
	return false;
}

static void judge(struct dsw_backend *backend, struct verdicts *verdicts)
{
	u64 asked_ns = dsw_clock_ns();
	struct dsw_summary summary = ask(backend);

	if (summary.reasons == DSW_REASON_LATE_TICK)
		verdicts->late++;
	else if (!summary.reasons &&
		 is_right(&summary, backend->info.started_ns, asked_ns))
		verdicts->right += !!summary.total.estimate;
	else
		verdicts->wrong++;
	usleep(20000);
}

static void become_real_time(int priority)
{
	if (sched_setscheduler(0, SCHED_FIFO,
			       &(struct sched_param){ priority }))
		err(1, "sched_setscheduler");
}

/* Never sleeps. The one on CPU 1 also makes the calls. */
static void *spin(void *argument)
{
	u64 *until_ns = argument, next_ns = 0, now_ns;

	test_pin_cpu(until_ns - spin_until_ns);
	become_real_time(1);
	while ((now_ns = dsw_clock_ns()) < READ_ONCE(*until_ns)) {
		if (until_ns != &spin_until_ns[1] || now_ns < next_ns ||
		    nr_begun == CALLS_MAX)
			continue;
		log_call();
		next_ns = now_ns + 5 * NSEC_PER_MSEC;
	}
	return NULL;
}

static void start_spinner(pthread_t *threads, int cpu, u64 until_ns)
{
	spin_until_ns[cpu] = until_ns;
	if (pthread_create(&threads[cpu], NULL, spin, &spin_until_ns[cpu]))
		errx(1, "cannot start a thread");
}

TEST_F(module, real_time_tasks_leave_answers_right_or_late)
{
	struct verdicts one = {}, all = {}, after = {};
	struct dsw_backend *backend;
	pthread_t threads[CPUS];
	struct dsw_sites sites;
	u64 end_ns;

	ASSERT_EQ(0, test_sites_load(&sites, "1s", "250ms"));
	ASSERT_EQ(0, dsw_kernel_start(&sites, &backend));
	become_real_time(2);
	start_spinner(threads, 1, U64_MAX);
	EXPECT_TRUE(eventually((judge(backend, &one), one.right >= 60)));

	/* On every CPU, they leave the ticker a twentieth of each second. */
	end_ns = dsw_clock_ns() + 2 * NSEC_PER_SEC;
	for (int cpu = 0; cpu < CPUS; cpu++)
		if (cpu != 1)
			start_spinner(threads, cpu, end_ns);
	while (dsw_clock_ns() < end_ns)
		judge(backend, &all);
	EXPECT_TRUE(eventually((judge(backend, &after), after.right >= 10)));
	WRITE_ONCE(spin_until_ns[1], 0);
	for (int cpu = 0; cpu < CPUS; cpu++)
		pthread_join(threads[cpu], NULL);

	EXPECT_EQ(0, one.wrong + all.wrong + after.wrong);
	TH_LOG("right/late: one spinner %u/%u, four %u/%u, one again %u/%u",
	       one.right, one.late, all.right, all.late, after.right,
	       after.late);
}

static u64 slept_ns(void)
{
	struct timespec awake;

	clock_gettime(CLOCK_MONOTONIC, &awake);
	return dsw_clock_ns() - awake.tv_sec * NSEC_PER_SEC - awake.tv_nsec;
}

/* QEMU has no such state for arm64, and no alarm wakes the debug guest from it. */
static bool sleeps_deeply(void)
{
#ifdef __x86_64__
	return !test_on_debug_kernel();
#else
	return false;
#endif
}

/*
 * The guest must be asleep before the alarm, or nothing wakes it. The debug guest
 * takes the kernel's test mode: five seconds frozen.
 */
static int suspend(const char *state)
{
	if (test_on_debug_kernel())
		return test_write_file("/sys/power/pm_test", "freezer") ?:
			       test_write_file("/sys/power/state", state);
	test_write_file("/sys/class/rtc/rtc0/wakealarm", "0");
	return test_write_file("/sys/class/rtc/rtc0/wakealarm", "+6") ?:
		       test_write_file("/sys/power/state", state);
}

TEST_F(module, nothing_remains_from_before_a_suspend)
{
	struct dsw_backend *backends[2];
	struct verdicts verdicts[2] = {};
	struct dsw_sites sites[2];
	bool deep = sleeps_deeply();
	u64 before_ns, woke_ns;

	ASSERT_EQ(0, test_sites_load(&sites[0], "1s", "250ms"));
	ASSERT_EQ(0, test_sites_load(&sites[1], "1s", "250ms"));
	ASSERT_EQ(0, dsw_kernel_start(&sites[0], &backends[0]));
	ASSERT_EQ(0, dsw_embedded_start(&sites[1], &backends[1]));

	/* A slow guest can spend most of the alarm on falling asleep. */
	do {
		ASSERT_TRUE(eventually(
			(log_call(), ask(backends[0]).total.low &&
					     ask(backends[1]).total.low)));
		before_ns = slept_ns();
		ASSERT_EQ(0, suspend(deep ? "mem" : "freeze"));
		woke_ns = dsw_clock_ns();
	} while (deep && slept_ns() < before_ns + (WINDOW + 2) * TICK_NS);

	for (int i = 0; i < 2; i++) {
		struct dsw_summary summary;

		judge(backends[i], &verdicts[i]);
		ASSERT_TRUE(eventually((summary = ask(backends[i])).end_ns >=
				       woke_ns));
		EXPECT_EQ(0, summary.total.high);
		EXPECT_EQ(0, summary.nr_items);
		EXPECT_LE((woke_ns - backends[i]->info.started_ns) / TICK_NS,
			  summary.ticks);
	}
	for (int i = 0; i < 2; i++) {
		EXPECT_TRUE(eventually((log_call(),
					judge(backends[i], &verdicts[i]),
					verdicts[i].right)));
		EXPECT_EQ(0, verdicts[i].wrong);
		dsw_backend_close(backends[i]);
	}
}

TEST_HARNESS_MAIN
