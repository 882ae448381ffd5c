// SPDX-License-Identifier: GPL-2.0
#include "input/stream.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error.h"

/* Stays in the cache. Only a larger record touches the rest of the buffer. */
#define CHUNK_BYTES (128U << 10)

struct file {
	struct dsw_stream stream;
	int fd;
	u64 read_bytes;
	u64 size_bytes;
};

void *dsw_stream_alloc(size_t size)
{
	struct dsw_stream *stream = calloc(1, size);

	if (!stream)
		return NULL;
	stream->buffer = malloc(DSW_STREAM_MAX + 2 * CHUNK_BYTES + 1);
	if (!stream->buffer) {
		free(stream);
		return NULL;
	}
	stream->next = stream->buffer;
	stream->end = stream->buffer;
	return stream;
}

void dsw_stream_close(struct dsw_stream *stream)
{
	if (!stream)
		return;
	if (stream->release)
		stream->release(stream);
	free(stream->buffer);
	free(stream);
}

int dsw_stream_refill(struct dsw_stream *stream, size_t bytes)
{
	size_t kept = dsw_stream_available(stream);

	if (bytes > DSW_STREAM_MAX)
		return dsw_error(
			-E2BIG, "a record of %zu bytes is over the limit of %u",
			bytes, DSW_STREAM_MAX);
	if (stream->next != stream->buffer) {
		stream->next = memmove(stream->buffer, stream->next, kept);
		stream->end = stream->next + kept;
	}
	while (dsw_stream_available(stream) < bytes) {
		ssize_t got;

		if (stream->ended)
			return 0;
		got = stream->produce(stream, stream->end, CHUNK_BYTES);
		if (got < 0)
			return (int)got;
		stream->ended = !got;
		stream->end += got;
	}
	return 1;
}

int dsw_stream_skip(struct dsw_stream *stream, u64 bytes)
{
	while (bytes) {
		int ret = dsw_stream_need(stream, 1);
		size_t step;

		if (ret <= 0)
			return ret;
		step = min_t(u64, bytes, dsw_stream_available(stream));
		stream->next += step;
		bytes -= step;
	}
	return 1;
}

static ssize_t file_produce(struct dsw_stream *stream, u8 *to, size_t room)
{
	struct file *file = container_of(stream, struct file, stream);
	struct pollfd readable = { .fd = file->fd, .events = POLLIN };
	ssize_t got;

	while ((got = read(file->fd, to, room)) < 0) {
		/* Whoever shares standard input may have made it non-blocking. */
		if (errno == EAGAIN)
			poll(&readable, 1, -1);
		else if (errno != EINTR)
			return dsw_error(-errno, "%s", strerror(errno));
	}
	file->read_bytes += got;
	return got;
}

static void file_release(struct dsw_stream *stream)
{
	close(container_of(stream, struct file, stream)->fd);
}

int dsw_file_open(const char *path, struct dsw_stream **stream)
{
	struct stat status;
	struct file *file;
	int fd;

	if (strcmp(path, "-") == 0)
		fd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
	else
		fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return dsw_error(-errno, "%s", strerror(errno));

	file = dsw_stream_alloc(sizeof(*file));
	if (!file) {
		close(fd);
		return dsw_no_memory();
	}
	file->fd = fd;
	if (!fstat(fd, &status) && S_ISREG(status.st_mode))
		file->size_bytes = status.st_size;
	file->stream.produce = file_produce;
	file->stream.release = file_release;
	*stream = &file->stream;
	return 0;
}

void dsw_file_progress(const struct dsw_stream *stream, u64 *done, u64 *size)
{
	const struct file *file = container_of(stream, struct file, stream);

	*done = file->read_bytes - dsw_stream_available(stream);
	/* The file may have grown since it was opened. */
	*size = file->size_bytes ? max_t(u64, file->size_bytes, *done) : 0;
}
