// SPDX-License-Identifier: GPL-2.0
/*
 * A viewer, fed a run of messages. Each follows two bytes: its length, and then
 * the host (two bits), whether to ask for an answer (one) and the time to pass.
 * Each is also tried as a subject and as a request. The last answer is printed.
 *
 * A length of 255 stands for a struct long_message, since an input is shorter
 * than the longest key.
 */
#include <jansson.h>
#include <stdint.h>
#include <stdlib.h>

#include "monitors/fleet/fleet.h"
#include "views/metrics.h"

#define STEP_NS (100 * NSEC_PER_MSEC)
#define CONTROLS                                                 \
	"\1\2\3\4\5\6\a\b\t\v\f\r\16\17\20\21\22\23\24\25\26\27" \
	"\30\31\32\33\34\35\36\37\177"
#define LONG_MESSAGE 255
#define TEXT_MAX (DSW_WIRE_KEY_MAX + 8) /* some are to be refused */

/* The message follows, and gets one more record: a key, made of the pattern. */
struct long_message {
	u8 length[2];
	u8 key_length[2];
	u8 name_length[2];
	u8 count;
	char pattern[5];
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds)
{
	if (!holds)
		abort();
}

/* Whatever the hosts sent, JSON must parse, and text must not drive a terminal. */
static void print(const struct dsw_answer *answer,
		  const struct dsw_question *question)
{
	const struct dsw_report_options options = { .named = true };
	const struct dsw_report report = { answer, &options, NULL };
	static struct dsw_scrape scrape = { 20, true, 1, { { "fuzz", true } } };
	size_t length;
	json_t *json;
	char *text;
	FILE *file = open_memstream(&text, &length);

	dsw_report_json(file, &report);
	fflush(file);
	json = json_loadb(text, length,
			  JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES,
			  NULL);
	require(json);
	json_decref(json);

	dsw_report_text(file, &report);
	fflush(file);
	require(strcspn(text, CONTROLS) == length);

	scrape.exports[0].question = *question;
	scrape.exports[0].answer = *answer;
	dsw_metrics_write(file, &scrape);
	fclose(file);
	free(text);
}

static void ask(struct dsw_fleet *fleet, u64 now_ns, bool last)
{
	static const u32 quantiles[] = { 0, DSW_PPB / 2, DSW_PPB };
	const struct dsw_question question = { 0, quantiles, 3 };
	const struct dsw_bounds *total;
	struct dsw_answer answer = {};
	bool stale = false;

	require(!dsw_fleet_answer(fleet, now_ns, &question, &answer));
	total = &answer.summary.total;
	require(total->low <= total->estimate &&
		total->estimate <= total->high);
	require(answer.nr_sites == fleet->nr_hosts);
	require(!(answer.summary.reasons & DSW_REASON_FAILED));
	for (u32 i = 0; i < answer.nr_sites; i++) {
		const struct dsw_answer_site *host = &answer.sites[i];

		stale |= !strcmp(host->status, "stale");
		require(host->counted || !host->info.total);
		require(host->counted || strcmp(host->status, "ok") != 0);
	}
	require(!stale || (answer.summary.reasons & DSW_REASON_STALE));
	require(dsw_answer_sites_counted(&answer) || !answer.summary.nr_items);
	if (last)
		print(&answer, &question);
	dsw_answer_release(&answer);
}

static void receive(struct dsw_fleet *fleet, const char *host, const u8 *data,
		    size_t length, u64 now_ns)
{
	char monitor[DSW_NAME_SIZE], id[DSW_HOST_ID_MAX + 1];
	char *subject = strndup((const char *)data, length);
	/* A copy, so that reading past its end is caught. */
	u8 *message = memcpy(malloc(length ?: 1), data, length);
	u64 token;

	dsw_fleet_receive(fleet, host, message, length, now_ns);
	dsw_wire_open_request(message, length, &token);
	dsw_subject_parse(subject, DSW_SUBJECT_HOST, monitor, id);
	free(message);
	free(subject);
}

static u32 number_of(const u8 *bytes)
{
	return bytes[0] | bytes[1] << 8;
}

/* Returns how much of @data it took. */
static size_t receive_long(struct dsw_fleet *fleet, const char *host,
			   const u8 *data, size_t size, u64 now_ns)
{
	static u8 message[(1 << 16) + 2 * DSW_WIRE_RECORD_MAX];
	const struct long_message *head = (const void *)data;
	size_t length =
		min_t(size_t, number_of(head->length), size - sizeof(*head));
	static char text[TEXT_MAX];
	const struct dsw_wire_record record = {
		.kind = DSW_RECORD_KEY,
		.word = { head->count << 8 },
		.key = text,
		.name = text,
		.key_length = number_of(head->key_length) % TEXT_MAX,
		.name_length =
			number_of(head->name_length) % (DSW_WIRE_NAME_MAX + 8),
	};
	u8 *end = mempcpy(message, head + 1, length);

	memcpy(text, head->pattern, sizeof(head->pattern));
	for (size_t done = sizeof(head->pattern); done < TEXT_MAX; done *= 2)
		memcpy(text + done, text, min_t(size_t, done, TEXT_MAX - done));
	end = dsw_wire_put_record(end, &record);
	receive(fleet, host, message, end - message, now_ns);
	return sizeof(*head) + length;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const hosts[] = { "a", "b", "c", "d" };
	const u8 *end = data + size;
	struct dsw_fleet *fleet;
	u64 now_ns = NSEC_PER_SEC;

	require(!dsw_fleet_open("fuzz", 5 * NSEC_PER_SEC, &fleet));
	while (end - data >= 2) {
		size_t left = end - data - 2;
		size_t length = min_t(size_t, data[0], left);
		const char *host = hosts[data[1] & 3];

		now_ns += (data[1] >> 3) * STEP_NS;
		if (data[0] == LONG_MESSAGE &&
		    left >= sizeof(struct long_message))
			length = receive_long(fleet, host, data + 2, left,
					      now_ns);
		else
			receive(fleet, host, data + 2, length, now_ns);
		if (data[1] & 4)
			ask(fleet, now_ns, false);
		data += 2 + length;
	}
	ask(fleet, now_ns, true);
	dsw_fleet_close(fleet);
	return 0;
}
