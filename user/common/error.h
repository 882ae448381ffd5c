/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A failure is described once, where its cause is known, and printed once, by
 * main(). In between it is a negative errno, so a caller can still try another
 * way or restore the terminal. The text is kept per thread.
 */
#ifndef DSW_ERROR_H
#define DSW_ERROR_H

#include <dsw/port.h>

/* The errno of a wrong call, which makes the exit status 2. */
#define DSW_EUSAGE EBADRQC

/* Arguments may include dsw_error_text(), to add context to a failure. */
void dsw_error_set(const char *format, ...) __printf(1, 2);
const char *dsw_error_text(void);
void dsw_error_clear(void);

/* Records "operation object: cause; remedy" and gives @err, a negative errno. */
#define dsw_error(err, ...)                     \
	({                                      \
		int dsw_err_ = (err);           \
		dsw_error_set(__VA_ARGS__);     \
		dsw_err_ < 0 ? dsw_err_ : -EIO; \
	})

#define dsw_usage_error(...) dsw_error(-DSW_EUSAGE, __VA_ARGS__)
#define dsw_no_memory() dsw_error(-ENOMEM, "out of memory")

#endif /* DSW_ERROR_H */
