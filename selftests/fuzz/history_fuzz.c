// SPDX-License-Identifier: GPL-2.0
/*
 * Opens a history, moves about in it and prints its answers. An input that begins
 * as a file does is one. Any other is a run's frames and, if its first byte is
 * odd, first an index's; these get checksums, which no mutation would keep right.
 * NEXT_FILE divides an input into several such files. Last, a recorder starts there.
 */
#include <assert.h>
#include <stdio.h>
#include <unistd.h>

#include "monitors/history/history.h"
#include "monitors/history/part.h"
#include "monitors/history/store.h"
#include "views/report.h"

#define ANSWERS_MAX 12
#define INDEX_BYTES 64
#define FILES_MAX 3
#define NEXT_FILE "<next>"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static char folder[] = P_tmpdir "/dsw-fuzz.XXXXXX";
static char paths[FILES_MAX][sizeof(folder) + 32];
static char lock_path[sizeof(folder) + 32];
static FILE *nowhere;

static void remove_files(void)
{
	for (int i = 0; i < FILES_MAX; i++)
		unlink(paths[i]);
}

static void clean_up(void)
{
	remove_files();
	unlink(lock_path);
	rmdir(folder);
}

static void set_up(void)
{
	assert(mkdtemp(folder));
	for (int i = 0; i < FILES_MAX; i++)
		snprintf(paths[i], sizeof(paths[i]), "%s/m.%08d.history",
			 folder, i + 1);
	snprintf(lock_path, sizeof(lock_path), "%s/m.lock", folder);
	atexit(clean_up);
	nowhere = fopen("/dev/null", "w");
}

static void put_part(struct dsw_part_writer *writer, enum dsw_part_kind kind,
		     const u8 *data, size_t size)
{
	const struct dsw_buffer plain = { (u8 *)data, size, size, false };

	assert(!dsw_part_begin(writer, kind) && !dsw_part_put(writer, &plain));
}

static void write_file(const char *path, const u8 *data, size_t size)
{
	size_t skip = 1 + (*data & 1) * INDEX_BYTES, offset;
	struct dsw_part_writer writer = {};
	FILE *file;

	if (*data == 0x89 || size <= skip) {
		dsw_buffer_add(&writer.out, data, size);
	} else {
		put_part(&writer, DSW_PART_RUN, data + skip, size - skip);
		offset = writer.out.length;
		if (skip > 1) {
			put_part(&writer, DSW_PART_INDEX, data + 1,
				 INDEX_BYTES);
			dsw_le32_put(&writer.out, offset);
		}
	}
	file = fopen(path, "w");
	assert(file && fwrite(writer.out.data, writer.out.length, 1, file));
	fclose(file);
	dsw_part_writer_exit(&writer);
}

static void write_files(const u8 *data, const u8 *end)
{
	remove_files();
	for (int i = 0; i < FILES_MAX; i++) {
		const u8 *next =
			memmem(data, end - data, NEXT_FILE, strlen(NEXT_FILE));

		if ((next ?: end) > data)
			write_file(paths[i], data, (next ?: end) - data);
		data = next ? next + strlen(NEXT_FILE) : end;
	}
}

static void list_runs(struct dsw_folder *listed)
{
	struct dsw_run run = {};

	assert(!dsw_folder_init(listed, folder, "m"));
	assert(!dsw_folder_list(listed, &run));
	dsw_run_exit(&run);
}

/* The indexes that a recorder adds must neither hide a run nor change one. */
static void take_over(void)
{
	struct dsw_folder before, after;
	struct dsw_store store;
	u64 bytes = 0;

	list_runs(&before);
	assert(!dsw_store_init(&store, folder, "m", U64_MAX));
	list_runs(&after);
	assert(before.runs.length == after.runs.length);
	assert(!before.runs.length ||
	       !memcmp(before.runs.data, after.runs.data, after.runs.length));

	for (size_t i = 0;
	     i < DSW_NR_ENTRIES(&after.files, struct dsw_history_file); i++)
		bytes += ALIGN(DSW_ENTRIES(&after.files,
					   struct dsw_history_file)[i]
				       .bytes,
			       4096);
	assert(store.closed_bytes == bytes);
	dsw_store_exit(&store);
	dsw_folder_exit(&before);
	dsw_folder_exit(&after);
}

static void look(struct dsw_monitor *monitor, struct dsw_answer *answer,
		 int turn)
{
	const struct dsw_report_options options = {
		.question = { .phi_ppb = turn % 3 ? 0 : DSW_PPB / 2,
			      .quantiles_ppb = { 0, 123456789, DSW_PPB },
			      .nr_quantiles = 3,
			      .tree_rows = turn % 4 },
		.top = turn % 4,
	};
	const struct dsw_report report = { answer, &options, NULL };
	struct dsw_question question;

	dsw_question_init(&question, &options.question, &monitor->info);
	if (dsw_monitor_answer(monitor, &question, answer))
		return;
	dsw_report_json(nowhere, &report);
	dsw_report_text(nowhere, &report);
}

static void view(const u8 *data, size_t size)
{
	struct dsw_monitor_options options = { .name = "m",
					       .history.path = folder };
	static struct dsw_chart chart;
	struct dsw_answer answer = {};
	struct dsw_monitor *monitor;

	if (dsw_monitor_history(&options, &monitor))
		return;
	for (int turn = 0; turn < ANSWERS_MAX &&
			   dsw_monitor_next(monitor) == DSW_PROGRESS_TICK;
	     turn++)
		look(monitor, &answer, turn);
	monitor->ops->chart(monitor, data[size - 1] * NSEC_PER_SEC, &chart);
	for (int how = DSW_SEEK_OR_LATER; how >= DSW_SEEK_FIRST; how--)
		if (monitor->ops->seek(
			    monitor, how,
			    (s64)((u64)answer.time_ns +
				  (int8_t)data[size / 2] * NSEC_PER_SEC)) >= 0)
			look(monitor, &answer, how);
	dsw_answer_release(&answer);
	dsw_monitor_close(monitor);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (!nowhere)
		set_up();
	if (!size)
		return 0;
	write_files(data, data + size);
	view(data, size);
	take_over();
	return 0;
}
