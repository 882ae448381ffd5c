// SPDX-License-Identifier: GPL-2.0
/* The time and memory that sites and the root take, apart from their events. */
#include <stdio.h>
#include <unistd.h>

#include "bench.h"
#include "module.h"
#include "random.h"
#include "rig.h"
#include "roots/engine.h"
#include "sandbox.h"

#define MIB (1024.0 * 1024.0)
#define WINDOW_NS 1e10
#define MEASURED_TICKS 40

/* The ring, which all CPUs share, is charged to each. */
static void report_memory(const struct dsw_sites *sites, const char *name,
			  struct bench_target target)
{
	bench_report_one((double)(sites->plan.site_bytes + sites->ring_bytes) /
				 MIB,
			 "MiB", target, "locked for each CPU: %s", name);
}

/*
 * Only one site has events, so all of a tick's work is put down to it. Lowers
 * each of @longest_ns to the longest run of that tick.
 */
static void run_site(struct bench_rig *rig, u32 packets,
		     struct bench_samples *shares, double *longest_ns)
{
	/* Sizes vary within a tick too, to give the grid work. */
	rig->packets_per_size = packets / BENCH_SIZES;
	bench_rig_open(rig);
	for (u32 tick = 0; tick < rig->window_ticks + MEASURED_TICKS; tick++) {
		struct bench_meter meter = {};

		if (packets)
			bench_rig_run(rig, packets, 74);
		if (rig->keys == BENCH_HEAVY)
			bench_rig_change_keys(rig);
		if (!packets)
			usleep(10000);
		bench_step(rig->root, &meter);
		if (longest_ns[tick] == 0 ||
		    meter.longest_ns < longest_ns[tick])
			longest_ns[tick] = meter.longest_ns;
		if (!packets)
			meter.total_ns /= rig->sites.info.params.nr_sites;
		if (tick >= rig->window_ticks)
			bench_add(shares, 100 * meter.total_ns *
						  rig->window_ticks /
						  WINDOW_NS);
	}
	bench_rig_check_dsw(rig, (u64)packets * rig->window_ticks);
	bench_rig_close(rig);
}

/*
 * A thread's CPU time includes interrupts, and a hypervisor's pauses. So a
 * stream whose longest run has a must is run twice, and each tick's better
 * time counts.
 */
static void measure_site(struct bench_rig *rig, u32 packets, const char *name,
			 struct bench_target work, struct bench_target run)
{
	double longest_ns[DSW_TICKS_MAX + MEASURED_TICKS] = {}, most_ns = 0;
	struct bench_samples shares = {};

	run_site(rig, packets, &shares, longest_ns);
	if (run.must != 0)
		run_site(rig, packets, &shares, longest_ns);
	for (size_t i = 0; i < ARRAY_SIZE(longest_ns); i++)
		most_ns = max_t(double, most_ns, longest_ns[i]);
	bench_report(&shares, "%", work, "%s: a site's ticks, of a core", name);
	bench_report_one(most_ns / 1e6, "ms", run, "%s: longest run", name);
}

static void measure_memory(struct bench_rig rig, const char *name,
			   struct bench_target target)
{
	bench_rig_open(&rig);
	report_memory(&rig.sites, name, target);
	bench_rig_close(&rig);
}

static void measure_calls_memory(char *weight, char *tick,
				 struct bench_target target)
{
	char pid[16], name[64];
	char *argv[] = { "cost", "syscalls", "--pid", pid, "--weight",
			 weight, "--tick",   tick,    NULL };
	struct dsw_sites sites;

	snprintf(pid, sizeof(pid), "%d", getpid());
	snprintf(name, sizeof(name), "syscalls by %s, ticks of %s", weight,
		 tick);
	bench_check(test_sites_attach(&sites, argv, 0));
	report_memory(&sites, name, target);
	dsw_sites_exit(&sites);
}

void bench_ticks(void)
{
	const struct bench_target work = { 0.2, 0.1 }, run = { 1, 0.2 };
	const struct bench_target small = { 1, 0.5 }, many = { .must = 6 };
	const struct bench_target flows = { 1.5, 1 }, none = {};
	struct bench_rig flood = { .keys = BENCH_DISTINCT },
			 zipf = { .keys = BENCH_ZIPF };
	struct bench_rig heavy = { .keys = BENCH_HEAVY, .kind = BENCH_FLOW },
			 idle = {};
	struct bench_rig ticks = { .keys = BENCH_DISTINCT,
				   .window_ticks = 400 };
	struct bench_rig fine = { .keys = BENCH_DISTINCT, .eps_ppb = 1000000 };

	test_pin_cpu(0);
	measure_site(&flood, BENCH_SLICE, "flood", work, run);
	measure_site(&zipf, BENCH_SLICE, "Zipf", work, run);
	measure_site(&heavy, BENCH_SLICE, "full panes of flows", work, run);
	measure_site(&idle, 0, "empty", (struct bench_target){ 0.01, 0.005 },
		     run);
	measure_site(&ticks, BENCH_SLICE / 10, "flood, 400 ticks", none, none);
	measure_site(&fine, BENCH_SLICE, "flood, eps 0.001", none, none);

	measure_memory((struct bench_rig){ .kind = BENCH_PORT }, "8-byte keys",
		       small);
	measure_memory((struct bench_rig){ .kind = BENCH_PORT,
					   .flags = DSW_PARAM_TAIL },
		       "8-byte keys, --tail",
		       (struct bench_target){ 1.2, 0.5 });
	/* What syscalls keep for events,failures,latency,p50,p99,max under -L. */
	measure_memory((struct bench_rig){ .kind = BENCH_PORT,
					   .flags = DSW_PARAM_TAIL,
					   .keep = DSW_KEEP_FAILURES |
						   DSW_KEEP_LATENCY |
						   DSW_KEEP_QUANTILES },
		       "8-byte keys, --tail, six columns",
		       (struct bench_target){ .must = 4 });
	measure_calls_memory("events", "250ms", small);
	measure_calls_memory("bytes", "250ms", small);
	measure_calls_memory("latency", "250ms", small);
	measure_calls_memory("latency", "25ms", many);
	measure_memory((struct bench_rig){}, "address keys", none);
	measure_memory((struct bench_rig){ .kind = BENCH_FLOW }, "flow keys",
		       flows);
	measure_memory((struct bench_rig){ .window_ticks = 400 },
		       "address keys, 400 ticks", many);
	measure_memory((struct bench_rig){ .kind = BENCH_FLOW,
					   .window_ticks = 400 },
		       "flow keys, 400 ticks", many);
	measure_memory((struct bench_rig){ .kind = BENCH_FLOW,
					   .by_bytes = true },
		       "flow keys, by bytes", flows);
	measure_memory((struct bench_rig){ .kind = BENCH_FLOW,
					   .by_bytes = true,
					   .window_ticks = 400 },
		       "flow keys, by bytes, 400 ticks", many);
	measure_memory((struct bench_rig){ .eps_ppb = 2500000 },
		       "address keys, eps 0.0025", many);
	measure_memory((struct bench_rig){ .eps_ppb = 1000000 },
		       "address keys, eps 0.001", none);
}

/* Native sites feed it, as no machine here has that many CPUs. */
static void measure_root(u32 sites)
{
	struct dsw_engine_setup setup = { .info.params = {
						  .tick_ns = 1,
						  .window_ticks = 40,
						  .eps_ppb = 10000000,
						  .phi_ppb = 20000000,
						  .nr_sites = sites,
						  .flags = DSW_PARAM_VALUES,
						  .protocol = DSW_PROTOCOL_FINE,
						  .key_words = 3,
					  } };
	struct dsw_feed feed = {
		.event = { .weight = 1, .events = 1, .values = 1 }
	};
	struct bench_samples us = {};
	struct dsw_engine *engine;
	uint64_t state = 1;

	bench_check(dsw_engine_open_native(&setup, &engine));
	for (u32 tick = 0; tick < 40 + MEASURED_TICKS; tick++) {
		struct bench_meter meter = {};
		double ns;

		for (u32 i = 0; i < 1000 * sites; i++) {
			feed.site = i / 1000;
			feed.event.key[0] =
				test_draw_skewed(&state, 20) + tick / 10;
			feed.event.value = test_draw_skewed(&state, 20) + tick;
			bench_check(engine->ops->feed(engine, &feed));
		}
		ns = bench_step(engine->backend, &meter);
		if (tick >= 40)
			bench_add(&us, (ns - meter.total_ns) / 1e3);
	}
	bench_report(&us, "us", BENCH_NO_TARGET,
		     "root of %u sites: time a tick", sites);
	bench_report_one((double)engine->backend->info.root_bytes / MIB, "MiB",
			 BENCH_NO_TARGET, "root of %u sites: memory", sites);
	dsw_engine_close(engine);
}

void bench_root(void)
{
	measure_root(4);
	measure_root(64);
	measure_root(512);
}
