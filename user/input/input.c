// SPDX-License-Identifier: GPL-2.0
/* Picks the reader from a file's first bytes, and says where a fault lies. */
#include "input/input.h"

#include <stdlib.h>

#include "common/text.h"
#include "input/capture.h"
#include "input/log.h"

#define GZIP_MAGIC "\x1f\x8b"
#define GZIP_LAYERS_MAX 2 /* a web server may compress a .gz file again */

enum format {
	FORMAT_LOG,
	FORMAT_PCAP,
	FORMAT_PCAPNG,
};

struct dsw_input {
	char name[512];
	char warning[1024];
	struct dsw_stream *file;
	struct dsw_stream *stream; /* the top layer, which owns those below */
	enum format format;
	int failure;
	u64 packets;
	struct dsw_pcap pcap;
	struct dsw_pcapng pcapng;
	struct dsw_log log;
};

#define PIPE_THROUGH(tool) "pipe it through '" tool "' and give - as the file"

static const struct foreign_format {
	const char *magic;
	const char *name;
	const char *remedy;
} foreign_formats[] = {
	{ "\x28\xb5\x2f\xfd", "zstd data", PIPE_THROUGH("zstd -dc") },
	{ "\xfd\x37zXZ", "xz data", PIPE_THROUGH("xz -dc") },
	{ "\x04\x22\x4d\x18", "lz4 data", PIPE_THROUGH("lz4 -dc") },
	{ "BZh", "bzip2 data", PIPE_THROUGH("bzip2 -dc") },
	{ "\x1f\x9d", "compress data", PIPE_THROUGH("gzip -dc") },
	{ GZIP_MAGIC, "gzip data many times over", PIPE_THROUGH("gzip -dc") },
	{ "7z\xbc\xaf", "a 7-Zip archive", "unpack it first" },
	{ "PK\x03\x04", "a zip archive or a workbook",
	  "unpack it, or save the sheet as CSV" },
	{ "\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV" },
	{ "PAR1", "a Parquet table", "export it as CSV" },
	{ "{\"", "JSON", "convert it to CSV first" },
	{ "[{", "JSON", "convert it to CSV first" },
};

static bool starts_with(const struct dsw_stream *stream, const char *magic)
{
	return dsw_stream_available(stream) >= strlen(magic) &&
	       memcmp(stream->next, magic, strlen(magic)) == 0;
}

static int unwrap(struct dsw_input *input)
{
	for (int layers = 0;; layers++) {
		int ret = dsw_stream_need(input->stream, 8);

		if (ret < 0)
			return ret;
		if (layers == GZIP_LAYERS_MAX ||
		    !starts_with(input->stream, GZIP_MAGIC))
			return 0;
		ret = dsw_gzip_push(&input->stream);
		if (ret)
			return ret;
	}
}

static int start_reader(struct dsw_input *input,
			const struct dsw_log_options *options)
{
	struct dsw_stream *stream = input->stream;

	if (dsw_stream_available(stream) >= DSW_CAPTURE_MAGIC_BYTES) {
		if (dsw_pcap_matches(stream->next)) {
			input->format = FORMAT_PCAP;
			return dsw_pcap_init(&input->pcap, stream);
		}
		if (dsw_pcapng_matches(stream->next)) {
			input->format = FORMAT_PCAPNG;
			return dsw_pcapng_init(&input->pcapng, stream);
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(foreign_formats); i++)
		if (starts_with(stream, foreign_formats[i].magic))
			return dsw_error(-EPROTONOSUPPORT, "this is %s; %s",
					 foreign_formats[i].name,
					 foreign_formats[i].remedy);
	return dsw_log_init(&input->log, &input->stream, options);
}

static int locate_error(const struct dsw_input *input, int err)
{
	if (input->log.csv.line)
		return dsw_error(err, "%s: line %llu: %s", input->name,
				 input->log.csv.line, dsw_error_text());
	if (input->packets)
		return dsw_error(err, "%s: after packet %llu: %s", input->name,
				 input->packets, dsw_error_text());
	return dsw_error(err, "%s: %s", input->name, dsw_error_text());
}

int dsw_input_open(const char *path, const struct dsw_log_options *options,
		   struct dsw_input **result)
{
	static const struct dsw_log_options defaults;
	const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
	struct dsw_input *input = calloc(1, sizeof(*input));
	int err;

	if (!input)
		return dsw_no_memory();
	dsw_text_fit(input->name, sizeof(input->name), name,
		     sizeof(input->name));
	err = dsw_file_open(path, &input->file);
	input->stream = input->file;
	if (!err)
		err = unwrap(input);
	if (!err)
		err = start_reader(input, options ?: &defaults);
	if (err) {
		err = locate_error(input, err);
		dsw_input_close(input);
		return err;
	}
	*result = input;
	return 0;
}

void dsw_input_close(struct dsw_input *input)
{
	if (!input)
		return;
	dsw_log_exit(&input->log);
	dsw_pcapng_exit(&input->pcapng);
	dsw_stream_close(input->stream);
	free(input);
}

bool dsw_input_is_capture(const struct dsw_input *input)
{
	return input->format != FORMAT_LOG;
}

bool dsw_input_has_column(const struct dsw_input *input, enum dsw_column column)
{
	return input->format == FORMAT_LOG &&
	       input->log.header.cell[column] != DSW_NO_CELL;
}

int dsw_input_next(struct dsw_input *input, struct dsw_input_event *event)
{
	static const struct dsw_input_event blank = {
		.key = "",
		.site = "",
		.weight = 1,
	};
	int ret;

	if (input->failure)
		return input->failure;
	*event = blank;
	if (input->format == FORMAT_LOG)
		ret = dsw_log_next(&input->log, event);
	else if (input->format == FORMAT_PCAP)
		ret = dsw_pcap_next(&input->pcap, input->stream, event);
	else
		ret = dsw_pcapng_next(&input->pcapng, input->stream, event);

	if (ret < 0)
		input->failure = locate_error(input, ret);
	else if (ret && input->format != FORMAT_LOG)
		event->position = ++input->packets;
	return ret;
}

const char *dsw_input_warning(struct dsw_input *input)
{
	const char *warning = dsw_log_warning(&input->log);

	if (!warning)
		return NULL;
	snprintf(input->warning, sizeof(input->warning), "%s: %s", input->name,
		 warning);
	return input->warning;
}

void dsw_input_progress(const struct dsw_input *input, u64 *done, u64 *size)
{
	dsw_file_progress(input->file, done, size);
}
