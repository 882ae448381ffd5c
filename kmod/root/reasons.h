/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_ROOT_REASONS_H
#define DSW_ROOT_REASONS_H

#include <dsw/port.h>

/* For one DSW_REASON_* bit: a word for programs, a sentence for people. */
const char *dsw_reason_name(u32 reason);
const char *dsw_reason_text(u32 reason, const struct dsw_summary *summary);

#endif /* DSW_ROOT_REASONS_H */
