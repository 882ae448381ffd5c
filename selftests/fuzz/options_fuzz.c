// SPDX-License-Identifier: GPL-2.0
/*
 * The input is a command line, with spaces between its words. Whatever is
 * accepted must be within the limits, and any refusal must be safe to print.
 * After a NUL comes a key, for the monitor of syscalls that dswtop would run.
 */
#include <assert.h>
#include <stdlib.h>

#include "commands/commands.h"
#include "common/error.h"
#include "common/text.h"
#include "fake_users.h"
#include "sources/cgroups/hierarchy.h"
#include "sources/syscalls/key.h"
#include "views/report.h"

#define WORDS_MAX 256
#define CGROUP_ID 7
#define CGROUP_PATH "/lxc/a,b"

static const struct dsw_command *const commands[] = {
	&dsw_top_command,     &dsw_start_command,  &dsw_stop_command,
	&dsw_list_command,    &dsw_show_command,   &dsw_count_command,
	&dsw_replay_command,  &dsw_watch_command,  &dsw_serve_command,
	&dsw_publish_command, &dsw_record_command, &dsw_check_command,
};

/* These replace hierarchy.c, so that no key opens the machine's own folders. */
int dsw_cgroup_open(const char *path __maybe_unused)
{
	abort();
}

u64 dsw_cgroup_at(const char *path)
{
	return strcmp(path, CGROUP_PATH) ? 0 : CGROUP_ID;
}

void dsw_cgroup_walk(bool (*visit)(u64 id, const char *path, void *context),
		     void *context)
{
	visit(CGROUP_ID, CGROUP_PATH, context);
}

char *dsw_cgroup_find(u64 id)
{
	return id == CGROUP_ID ? strdup(CGROUP_PATH) : NULL;
}

int dsw_cgroup_id(const char *path, u64 *id)
{
	*id = dsw_cgroup_at(path);
	return *id ? 0 : dsw_usage_error("no such cgroup");
}

static void check_monitor(const struct dsw_options *options)
{
	const struct dsw_params *params = &options->monitor.params;
	bool live = options->monitor.mode == DSW_MODE_RUN;

	assert(params->tick_ns >= (live ? DSW_TICK_MIN_NS : 1));
	assert(params->tick_ns <= DSW_TICK_MAX_NS);
	assert(params->window_ticks <= DSW_TICKS_MAX);
	assert(params->eps_ppb >= DSW_EPS_MIN_PPB);
	assert(params->eps_ppb <= DSW_EPS_MAX_PPB);
	assert(params->phi_ppb >= params->eps_ppb &&
	       params->phi_ppb <= DSW_PPB);
	assert(options->monitor.replay.tardiness_ticks <
	       (params->window_ticks ?: 1));
	assert(!live || (options->monitor.source.fields[0] &&
			 !options->monitor.replay.count_window));
	assert(options->monitor.source.src_prefix[0] <= 32 &&
	       options->monitor.source.dst_prefix[1] <= 128);
	assert(dsw_key_name(&options->monitor.source).text[0]);
}

static void check_text(const char *text, int columns)
{
	char out[64];

	assert(dsw_text_fit(out, sizeof(out), text, columns) <= columns);
	for (const char *at = out; *at; at++)
		assert((u8)*at >= ' ' && *at != 0x7f);
}

/* A key that is accepted must survive printing and parsing. */
static void check_key(const struct dsw_source *source, const char *typed)
{
	u64 key[DSW_KEY_WORDS], again[DSW_KEY_WORDS];
	static struct dsw_key_text text;
	int err = dsw_syscalls_parse_key(source, typed, key);

	if (err) {
		assert(err == -DSW_EUSAGE && *dsw_error_text());
		check_text(dsw_error_text(), 40);
		return;
	}
	dsw_syscalls_format_key(source, key, &text);
	assert(!dsw_syscalls_parse_key(source, text.key, again));
	assert(!memcmp(key, again, sizeof(key)));
}

static void parse(const struct dsw_command *command, int argc,
		  char *const *words, const char *key)
{
	struct dsw_options options;
	char *argv[WORDS_MAX + 1];
	int err;

	/* Parsing may reorder them. */
	memcpy(argv, words, (argc + 1) * sizeof(*argv));
	dsw_error_clear();
	err = dsw_options_parse(command, argc, argv, &options);
	if (err) {
		assert(err == -DSW_EUSAGE && *dsw_error_text());
		check_text(dsw_error_text(), argc);
		return;
	}
	if (options.monitor.mode != DSW_MODE_FOLLOW)
		check_monitor(&options);
	if (command == &dsw_top_command &&
	    options.monitor.mode == DSW_MODE_RUN &&
	    options.monitor.source.kind == DSW_SOURCE_SYSCALLS)
		check_key(&options.monitor.source, key);
}

int LLVMFuzzerInitialize(int *argc __maybe_unused, char ***argv __maybe_unused)
{
	setenv("LC_ALL", "C.UTF-8", 1);
	dsw_text_init();
	return 0;
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	char *line = strndup((const char *)data, size), *rest = line;
	size_t at = min_t(size_t, strlen(line) + 1, size);
	char *key = strndup((const char *)data + at, size - at);
	char *argv[WORDS_MAX + 1] = { "dsw" };
	int argc = 1;

	while (rest && argc < WORDS_MAX)
		argv[argc++] = strsep(&rest, " ");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		parse(commands[i], argc, argv, key);
	free(key);
	free(line);
	return 0;
}
