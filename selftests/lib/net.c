// SPDX-License-Identifier: GPL-2.0
#include "net.h"

#include <stdio.h>
#include <stdlib.h>

#include "random.h"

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

u64 net_clock_of(const struct host *host)
{
	return host->net->now_ns + host->skew_ns - host->delay_ns;
}

void net_start_host(struct net *net, struct host *host)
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
	must(dsw_sender_open(&sender, net_clock_of(host), &host->sender));
}

void net_start_viewer(struct net *net)
{
	dsw_fleet_close(net->fleet);
	must(dsw_fleet_open("test", FORGET_NS, &net->fleet));
	net->fleet->settled_ns = net->now_ns + DSW_SILENCE_NS;
}

void net_open(struct net *net)
{
	net->eps_ppb = net->eps_ppb ?: 10000000;
	net->window = net->window ?: 12;
	net->nr_hosts = net->nr_hosts ?: 3;
	net->random = net->seed;
	net->now_ns = 1000 * NSEC_PER_SEC;
	net_start_viewer(net);
	for (u32 i = 0; i < net->nr_hosts; i++) {
		snprintf(net->hosts[i].name, sizeof(net->hosts[i].name), "h%u",
			 i);
		net->hosts[i].skew_ns = draw(net, 1ULL << 50);
		net_start_host(net, &net->hosts[i]);
	}
}

void net_close(struct net *net)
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
	must(dsw_sender_update(host->sender, &answer, net_clock_of(host)));
	if (host->asked)
		dsw_sender_request(host->sender, host->token);
	host->asked = false;
	dsw_sender_run(host->sender, net_clock_of(host));
	dsw_answer_release(&answer);
}

void net_ask(struct net *net)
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
	net_ask(net);
}

void net_run(struct net *net, u32 ticks)
{
	while (ticks--) {
		step(net);
		if (net->answer.summary.reasons)
			continue;
		net->guaranteed++;
		net->violations += test_exact_check(&net->exact, &net->answer);
	}
}

void net_run_blind(struct net *net, u32 ticks)
{
	while (ticks--)
		step(net);
}
