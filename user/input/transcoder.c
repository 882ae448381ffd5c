// SPDX-License-Identifier: GPL-2.0
/* A stream that turns any encoding iconv knows into UTF-8. */
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>

#include "common/error.h"
#include "input/text.h"

struct transcoder {
	struct dsw_stream stream;
	struct dsw_stream *lower;
	iconv_t iconv;
	char encoding[64];
};

static ssize_t transcoder_produce(struct dsw_stream *stream, u8 *to,
				  size_t room)
{
	struct transcoder *coder =
		container_of(stream, struct transcoder, stream);
	struct dsw_stream *lower = coder->lower;
	char *out = (char *)to;
	size_t left = 0;
	int ret;

	/* What is left after a round without output is part of a character. */
	while ((ret = dsw_stream_need(lower, left + 1)) > 0) {
		size_t status;

		left = dsw_stream_available(lower);
		status = iconv(coder->iconv, (char **)&lower->next, &left, &out,
			       &room);
		if (out != (char *)to)
			return out - (char *)to;
		if (status == (size_t)-1 && errno != EINVAL)
			return dsw_error(
				-EILSEQ,
				"the text is not valid %s; name its encoding with --encoding",
				coder->encoding);
	}
	if (ret < 0)
		return ret;
	if (left)
		return dsw_error(
			-ENODATA,
			"the file is cut off inside a %s character; copy it again, or name its encoding with --encoding",
			coder->encoding);
	/* Some decoders hold a letter back in case an accent follows. */
	iconv(coder->iconv, NULL, NULL, &out, &room);
	return out - (char *)to;
}

static void transcoder_release(struct dsw_stream *stream)
{
	struct transcoder *coder =
		container_of(stream, struct transcoder, stream);

	iconv_close(coder->iconv);
	dsw_stream_close(coder->lower);
}

int dsw_transcoder_push(struct dsw_stream **stream, const char *encoding)
{
	struct transcoder *coder = dsw_stream_alloc(sizeof(*coder));

	if (!coder)
		return dsw_no_memory();
	coder->iconv = iconv_open("UTF-8", encoding);
	if ((intptr_t)coder->iconv == -1) {
		dsw_stream_close(&coder->stream);
		return dsw_usage_error(
			"unknown encoding '%s'; give --encoding a name from 'iconv -l', such as windows-1252",
			dsw_show(dsw_span_of(encoding)));
	}
	snprintf(coder->encoding, sizeof(coder->encoding), "%s", encoding);
	coder->lower = *stream;
	coder->stream.produce = transcoder_produce;
	coder->stream.release = transcoder_release;
	*stream = &coder->stream;
	return 0;
}
