// SPDX-License-Identifier: GPL-2.0
/*
 * Hosts' sites and roots, their senders and a viewer, on a clock that the test
 * steps and over a network that it can spoil, against an exact count of all the
 * hosts' events. DSW_TEST_SEEDS=N tries more random settings than the usual few.
 */
#include "exact.h"
#include "fleet/fleet.h"
#include "fleet/sender.h"
#include "random.h"
#include "replay/engine.h"
#include "test.h"

#define HOSTS_MAX 6
#define TICK_NS (250 * NSEC_PER_MSEC)
#define FORGET_NS (60 * NSEC_PER_SEC)
#define SILENT_TICKS (DSW_SILENCE_NS / TICK_NS + 1)
#define LONG_KEY_BYTES 4000

enum shape {
	SKEWED,
	DRIFTING,
	THIN,
	MARGINAL,
	WEIGHTED,
	NR_SHAPES,
	CREEPING
};

struct host {
	struct net *net;
	char name[16];
	struct dsw_engine *engine;
	struct dsw_sender *sender;
	u32 eps_ppb; /* the fleet's, as this host has it */
	u32 reasons;
	bool idle;
	bool dead;
	bool cut_off;
	bool twice;
	bool asked;
	u32 to_lose;
	u64 delay_ns;
	u64 skew_ns;
	u64 token;
};

struct net {
	/* Zero means the default. */
	u64 seed;
	enum shape shape;
	u32 eps_ppb, flags, window, nr_hosts, rate, key_bytes;
	u32 real_eps_ppb; /* of the hosts, if not what they say it is */
	enum dsw_protocol protocol;

	struct host hosts[HOSTS_MAX];
	struct dsw_fleet *fleet;
	struct test_exact exact;
	struct dsw_answer answer;
	uint64_t random;
	u64 tick;
	u64 now_ns;
	int violations; /* by answers that called themselves guaranteed */
	u32 guaranteed;
};

static u64 draw(struct net *net, u64 limit)
{
	return test_draw(&net->random, limit);
}

static void must(int err)
{
	if (err)
		abort();
}

static void carry(void *context, const void *data, size_t length)
{
	struct host *host = context;
	struct net *net = host->net;

	must(length > DSW_WIRE_MESSAGE_MAX);
	if (host->cut_off || (host->to_lose && host->to_lose--))
		return;
	for (int i = 0; i <= host->twice; i++) {
		if (dsw_fleet_receive(net->fleet, host->name, data, length,
				      net->now_ns)) {
			host->asked = true;
			host->token = net->now_ns;
		}
	}
}

static u64 clock_of(const struct host *host)
{
	return host->net->now_ns + host->skew_ns - host->delay_ns;
}

static void start_host(struct net *net, struct host *host)
{
	u32 eps_ppb = host->eps_ppb ?: net->eps_ppb;
	struct dsw_engine_setup engine = {
		.info.params = {
			.tick_ns = TICK_NS,
			.window_ticks = net->window,
			.eps_ppb = net->real_eps_ppb ?: dsw_host_eps(eps_ppb),
			.phi_ppb = DSW_PPB,
			.nr_sites = 3,
			.flags = DSW_PARAM_VALUES | net->flags,
			.protocol = net->protocol,
			.key_words = 1,
		},
		.seed = net->seed,
	};
	struct dsw_sender_setup sender = {
		.info = engine.info,
		.host_eps_ppb = dsw_host_eps(eps_ppb),
		.host = host->name,
		.send = carry,
		.context = host,
	};

	sender.info.params.eps_ppb = eps_ppb;
	sender.info.params.phi_ppb = 2 * eps_ppb;
	dsw_engine_close(host->engine);
	dsw_sender_close(host->sender);
	host->net = net;
	host->dead = false;
	must(dsw_engine_open_native(&engine, &host->engine));
	must(dsw_sender_open(&sender, clock_of(host), &host->sender));
}

static void start_viewer(struct net *net)
{
	dsw_fleet_close(net->fleet);
	must(dsw_fleet_open("test", FORGET_NS, &net->fleet));
	net->fleet->settled_ns = net->now_ns + DSW_SILENCE_NS;
}

static void open_net(struct net *net)
{
	net->eps_ppb = net->eps_ppb ?: 10000000;
	net->window = net->window ?: 12;
	net->nr_hosts = net->nr_hosts ?: 3;
	net->random = net->seed;
	net->now_ns = 1000 * NSEC_PER_SEC;
	start_viewer(net);
	for (u32 i = 0; i < net->nr_hosts; i++) {
		snprintf(net->hosts[i].name, sizeof(net->hosts[i].name), "h%u",
			 i);
		net->hosts[i].skew_ns = draw(net, 1ULL << 50);
		start_host(net, &net->hosts[i]);
	}
}

static void close_net(struct net *net)
{
	for (u32 i = 0; i < net->nr_hosts; i++) {
		dsw_engine_close(net->hosts[i].engine);
		dsw_sender_close(net->hosts[i].sender);
	}
	dsw_fleet_close(net->fleet);
	dsw_answer_release(&net->answer);
	test_exact_free(&net->exact);
}

static struct test_event make_event(struct net *net, u64 host)
{
	struct test_event event = { .tick = net->tick, .weight = 1 };
	u64 per_eps = DSW_PPB / net->eps_ppb;

	event.key = test_draw_skewed(&net->random, 15);
	event.value = test_draw_skewed(&net->random, 63);
	if (net->shape == DRIFTING) {
		event.key = event.key % 256 + 3 * net->tick;
		event.value = 40 * net->tick + 100 * host + draw(net, 1500);
	} else if (net->shape == THIN) {
		/* Shared keys, from under a host's list to over its threshold. */
		event.key = draw(net, 2) ?
				    draw(net, 1 + draw(net, 4 * per_eps)) :
				    draw(net, 8192) + 8192 * (host + 1);
		event.value = draw(net, 500) ? draw(net, 2048) : U64_MAX;
	} else if (net->shape == MARGINAL) {
		event.key = draw(net, 2 * per_eps);
	} else if (net->shape == WEIGHTED) {
		event.weight = test_draw_skewed(&net->random, 40);
	} else if (net->shape == CREEPING) {
		event.weight = (1ULL << 30) + (net->tick << 14);
	}
	return event;
}

/* Without a fixed rate, there are floods, trickles and long silences. */
static void feed_host(struct net *net, struct host *host)
{
	u64 count = net->rate ?: test_draw_skewed(&net->random, 12);

	if (host->idle ||
	    (!net->rate && net->tick / (net->window + 2) % 3 == 2))
		return;
	while (count--) {
		struct test_event event = make_event(net, host - net->hosts);
		struct dsw_feed feed = {
			net->shape == CREEPING ? 0 : draw(net, 3),
			0,
			{ { event.key }, event.weight, event.value, 1, 1 }
		};

		test_exact_add(&net->exact, &event);
		must(host->engine->ops->feed(host->engine, &feed));
	}
}

static void publish(struct net *net, struct host *host)
{
	static const struct dsw_question question;
	struct dsw_answer answer = {};

	must(dsw_engine_step(host->engine));
	if (host->dead)
		return;
	must(dsw_answer_ask(&answer, host->engine->backend, &question));
	answer.summary.reasons |= host->reasons;
	for (u32 i = 0; i < answer.summary.nr_items; i++) {
		struct dsw_answer_item *item = &answer.items[i];
		int width = net->key_bytes ?: (int)(item->raw[0] % 40);

		must(asprintf(&item->key, "%0*llu", width, item->raw[0]) < 0);
		must(asprintf(&item->name, "name of key %*llu",
			      (int)(item->raw[0] % 20), item->raw[0]) < 0);
	}
	must(dsw_sender_update(host->sender, &answer, clock_of(host)));
	if (host->asked)
		dsw_sender_request(host->sender, host->token);
	host->asked = false;
	dsw_sender_run(host->sender, clock_of(host));
	dsw_answer_release(&answer);
}

static void ask(struct net *net)
{
	u32 quantiles[] = { 0,
			    500000000,
			    900000000,
			    990000000,
			    999000000,
			    DSW_PPB,
			    draw(net, DSW_PPB),
			    DSW_PPB - test_draw_skewed(&net->random, 28) };
	struct dsw_question question = { 0, quantiles, ARRAY_SIZE(quantiles) };
	struct dsw_answer *answer = &net->answer;

	if (draw(net, 2))
		question.phi_ppb =
			net->eps_ppb + test_draw_skewed(&net->random, 28);
	must(dsw_fleet_answer(net->fleet, net->now_ns, &question, answer));
	answer->tick = (s64)net->tick;
	for (u32 i = 0; i < answer->summary.nr_items; i++) {
		struct dsw_answer_item *item = &answer->items[i];

		item->raw[0] = strtoull(item->key, NULL, 10);
		net->violations += strtoull(item->name + strlen("name of key"),
					    NULL, 10) != item->raw[0];
	}
}

static void step(struct net *net)
{
	net->now_ns += TICK_NS;
	for (u32 i = 0; i < net->nr_hosts; i++) {
		feed_host(net, &net->hosts[i]);
		publish(net, &net->hosts[i]);
	}
	if (++net->tick > net->window)
		test_exact_expire(&net->exact, net->tick - net->window);
	ask(net);
}

static void run(struct net *net, u32 ticks)
{
	while (ticks--) {
		step(net);
		if (net->answer.summary.reasons)
			continue;
		net->guaranteed++;
		net->violations += test_exact_check(&net->exact, &net->answer);
	}
}

/* The time in which a fault cannot yet be known. */
static void run_blind(struct net *net, u32 ticks)
{
	while (ticks--)
		step(net);
}

TEST(random_fleets_meet_every_guarantee)
{
	static const u32 eps_ppb[] = { 4000000,	 10000000,  40000000,
				       99999999, 200000000, 500000000 };
	u64 seeds = strtoull(getenv("DSW_TEST_SEEDS") ?: "30", NULL, 10);

	for (u64 seed = 0; seed < seeds; seed++) {
		uint64_t random = seed;
		struct net net = {
			.seed = seed,
			.shape = seed % NR_SHAPES,
			.eps_ppb = eps_ppb[seed / NR_SHAPES % 6],
			.flags = (seed + seed / 30) % 2 ? DSW_PARAM_TAIL : 0,
			.window = 1 + test_draw(&random, 12),
			.nr_hosts = 1 + test_draw(&random, HOSTS_MAX),
			.rate = test_draw(&random, 3) ? 0 : 1000,
			.protocol = test_draw(&random, 4) ? DSW_PROTOCOL_TUNED :
							    DSW_PROTOCOL_PAPER,
		};

		open_net(&net);
		run(&net, 30);
		start_viewer(&net);
		run(&net, 20);
		EXPECT_EQ(0, net.violations)
		TH_LOG("seed %llu", seed);
		EXPECT_GE(net.guaranteed, 30)
		TH_LOG("seed %llu", seed);
		close_net(&net);
	}
}

/* Only a total that creeps reaches the edge of both levels' bands at once. */
TEST(the_two_bands_of_a_total_add_up)
{
	struct net net = {
		.shape = CREEPING, .nr_hosts = 1, .window = 1, .rate = 1
	};

	open_net(&net);
	run(&net, 600);
	EXPECT_GT(net.guaranteed, 590);
	EXPECT_EQ(0, net.violations);
	close_net(&net);
}

TEST(a_host_whose_bounds_are_too_wide_flags_the_fleet)
{
	struct net net = { .shape = DRIFTING,
			   .nr_hosts = 1,
			   .rate = 1000,
			   .real_eps_ppb = 20000000 };

	open_net(&net);
	run(&net, 20);
	EXPECT_EQ(DSW_REASON_BUDGET, net.answer.summary.reasons);
	EXPECT_EQ(0, test_exact_check(&net.exact, &net.answer));
	close_net(&net);
}

TEST(a_state_may_take_several_messages)
{
	struct net net = { .shape = MARGINAL,
			   .nr_hosts = 2,
			   .rate = 2000,
			   .key_bytes = LONG_KEY_BYTES };

	open_net(&net);
	run(&net, 10);
	start_viewer(&net);
	run(&net, 10);
	EXPECT_EQ(0, net.answer.summary.reasons);
	EXPECT_GT(net.answer.summary.nr_items * LONG_KEY_BYTES,
		  DSW_WIRE_MESSAGE_MAX);
	EXPECT_EQ(0, net.violations);
	close_net(&net);
}

FIXTURE(fleet)
{
	struct net net;
};

FIXTURE_SETUP(fleet)
{
	self->net = (struct net){ .shape = DRIFTING, .rate = 300, .seed = 1 };
	open_net(&self->net);
	run(&self->net, 2 * self->net.window);
	ASSERT_EQ(0, self->net.answer.summary.reasons);
}

FIXTURE_TEARDOWN(fleet)
{
	EXPECT_EQ(0, self->net.violations);
	close_net(&self->net);
}

#define EXPECT_HOST(net, index, expected_status, expected_reasons)          \
	do {                                                                \
		EXPECT_STREQ(expected_status,                               \
			     (net)->answer.sites[index].status);            \
		EXPECT_EQ(expected_reasons, (net)->answer.summary.reasons); \
	} while (0)

TEST_F(fleet, a_new_viewer_waits_until_it_can_have_heard_all)
{
	struct net *net = &self->net;

	start_viewer(net);
	net->hosts[2].to_lose = 3;
	run(net, 3);
	EXPECT_EQ(2, net->answer.nr_sites);
	EXPECT_HOST(net, 0, "ok", DSW_REASON_STALE);
	run(net, SILENT_TICKS - 3);
	EXPECT_HOST(net, 2, "ok", 0);
}

TEST_F(fleet, a_loss_is_flagged_and_mended)
{
	struct net *net = &self->net;

	net->hosts[1].to_lose = 1;
	run_blind(net, 1);
	run(net, 1);
	EXPECT_EQ(1, net->answer.messages.lost);
	run(net, 1);
	EXPECT_HOST(net, 1, "ok", 0);

	/* Now the state that was asked for is lost as well. */
	net->hosts[1].to_lose = 1;
	run_blind(net, 1);
	net->fleet->hosts[1].asked_ns = net->now_ns + TICK_NS;
	run(net, 1);
	EXPECT_HOST(net, 1, "stale", DSW_REASON_STALE);
	run(net, 3);
	EXPECT_HOST(net, 1, "ok", 0);
}

TEST_F(fleet, duplicates_and_states_for_others_change_nothing)
{
	struct net *net = &self->net;

	net->guaranteed = 0;
	net->hosts[0].twice = true;
	for (int i = 0; i < 10; i++) {
		net->hosts[0].asked = net->hosts[1].asked = true;
		run(net, 1);
	}
	EXPECT_EQ(10, net->guaranteed);
	EXPECT_GE(net->answer.messages.duplicate, 10);
}

TEST_F(fleet, a_silent_host_is_stale_and_its_counts_leave_after_a_window)
{
	struct net *net = &self->net;
	u64 each = (u64)net->rate * net->window;

	net->hosts[1].cut_off = true;
	run_blind(net, SILENT_TICKS - 1);
	run(net, net->window - (SILENT_TICKS - 1));
	EXPECT_HOST(net, 1, "stale", DSW_REASON_STALE);
	EXPECT_GE(net->answer.summary.total.high, 3 * each);
	run(net, 1);
	EXPECT_HOST(net, 1, "stale", DSW_REASON_STALE);
	EXPECT_LE(net->answer.summary.total.low, 2 * each);
	EXPECT_FALSE(net->answer.sites[1].counted);

	net->hosts[1].cut_off = false;
	run(net, 2);
	EXPECT_HOST(net, 1, "ok", 0);
}

TEST_F(fleet, a_host_that_stays_silent_is_forgotten)
{
	struct net *net = &self->net;

	net->hosts[1].dead = net->hosts[1].idle = true;
	net->rate = 5;
	run_blind(net, SILENT_TICKS - 1);
	run(net, FORGET_NS / TICK_NS - (SILENT_TICKS - 1));
	EXPECT_HOST(net, 1, "stale", DSW_REASON_STALE);
	run(net, 1);
	EXPECT_EQ(2, net->answer.nr_sites);
	EXPECT_EQ(0, net->answer.summary.reasons);
}

TEST_F(fleet, a_restarted_host_is_in_doubt_for_one_window)
{
	struct net *net = &self->net;

	start_host(net, &net->hosts[1]);
	for (u32 i = 1; i < net->window; i++) {
		run(net, 1);
		EXPECT_HOST(net, 1, "stale", DSW_REASON_STALE);
	}
	run(net, 1);
	EXPECT_HOST(net, 1, "ok", 0);
}

TEST_F(fleet, a_goodbye_takes_the_counts_and_leaves_no_doubt)
{
	struct net *net = &self->net;
	struct host *host = &net->hosts[2];

	dsw_sender_goodbye(host->sender, clock_of(host));
	host->dead = host->idle = true;
	ask(net);
	EXPECT_HOST(net, 2, "left", 0);
	EXPECT_LE(net->answer.summary.total.low,
		  2ULL * net->rate * net->window);
	run_blind(net, net->window);
	run(net, 40);
	EXPECT_EQ(2, net->answer.nr_sites);
	EXPECT_EQ(0, net->answer.summary.reasons);
}

TEST_F(fleet, two_publishers_with_one_id_are_noticed)
{
	struct net *net = &self->net;
	struct host *twin = &net->hosts[net->nr_hosts++];

	strcpy(twin->name, "h0");
	twin->idle = true;
	start_host(net, twin);
	net->guaranteed = 0;
	run(net, 30);
	EXPECT_EQ(0, net->guaranteed);
	EXPECT_STREQ("stale: two publishers have this id",
		     net->answer.sites[0].state);
	twin->dead = true;
	run(net, SILENT_TICKS);
	EXPECT_HOST(net, 0, "ok", 0);
}

TEST_F(fleet, a_hosts_own_doubt_is_the_fleets)
{
	struct net *net = &self->net;

	net->hosts[2].reasons = DSW_REASON_SKIPPED | DSW_REASON_LATE_TICK;
	run(net, 1);
	EXPECT_HOST(net, 2, "ok", net->hosts[2].reasons);
	net->hosts[2].reasons = DSW_REASON_FAILED;
	run(net, 1);
	EXPECT_HOST(net, 2, "stale", DSW_REASON_STALE);
	net->hosts[2].reasons = 0;
	run(net, 1);
	EXPECT_HOST(net, 2, "ok", 0);
}

TEST_F(fleet, late_messages_are_stale_until_a_reply_proves_them_new)
{
	struct net *net = &self->net;

	/* To the viewer, a clock that stood still looks like a long queue. */
	net->hosts[0].delay_ns = 5 * NSEC_PER_SEC;
	net->now_ns += 5 * NSEC_PER_SEC;
	net->fleet->hosts[0].asked_ns = net->now_ns + 2 * TICK_NS;
	run(net, 2);
	EXPECT_HOST(net, 0, "stale", DSW_REASON_STALE);
	run(net, 3);
	EXPECT_HOST(net, 0, "ok", 0);
}

TEST_F(fleet, the_settings_of_most_hosts_prevail)
{
	struct net *net = &self->net;

	net->hosts[0].eps_ppb = net->hosts[1].eps_ppb = 5000000;
	start_host(net, &net->hosts[0]);
	run_blind(net, SILENT_TICKS + 3);
	EXPECT_HOST(net, 0, "left-out", 0);
	EXPECT_STREQ("host h0 is left out: its eps is 0.5%, not 1%",
		     net->answer.notice);
	EXPECT_LE(net->answer.summary.total.low,
		  2ULL * net->rate * net->window);

	start_host(net, &net->hosts[1]);
	run_blind(net, 2 * net->window);
	EXPECT_EQ(5000000, net->answer.info.params.eps_ppb);
	EXPECT_HOST(net, 0, "ok", 0);
	EXPECT_HOST(net, 2, "left-out", 0);
}

TEST_HARNESS_MAIN
