// SPDX-License-Identifier: GPL-2.0
#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>

static __thread char message[2048];

void dsw_error_set(const char *format, ...)
{
	char text[sizeof(message)];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	memcpy(message, text, strlen(text) + 1);
}

const char *dsw_error_text(void)
{
	return message;
}

void dsw_error_clear(void)
{
	message[0] = '\0';
}
