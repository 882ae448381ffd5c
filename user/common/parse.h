/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Numbers as people type them, read exactly and completely. Each function
 * returns 0, -EINVAL for other text, -ERANGE for too large a number or -EDOM
 * for one that is finer than the result's unit. The caller words the error.
 */
#ifndef DSW_PARSE_H
#define DSW_PARSE_H

#include <dsw/port.h>

/* Decimal digits only. */
int dsw_parse_u64(const char *text, u64 *value);
/* From 0 to 1: 0.01, .5, 1e-3 or 1%. */
int dsw_parse_fraction(const char *text, u32 *ppb);
/* A fraction, or a percentile: p99.9. */
int dsw_parse_quantile(const char *text, u32 *ppb);
/* With ns, us, ms, s, m, min, h or d, also 1h30m; a bare number is seconds. */
int dsw_parse_duration(const char *text, u64 *ns);
/* With K, M or G for powers of 1,024, and optionally B or iB. */
int dsw_parse_bytes(const char *text, u64 *bytes);

#endif /* DSW_PARSE_H */
