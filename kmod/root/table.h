/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A hash table of fixed capacity. A row is a key of 64-bit words and then the
 * owner's data. Rows are handed out from the front, so memory that is never
 * needed is never touched, and a scan is as long as the table has ever been.
 */
#ifndef DSW_ROOT_TABLE_H
#define DSW_ROOT_TABLE_H

#include <dsw/hash.h>

#include "root/compat.h"

struct dsw_rows {
	struct dsw_seed seed;
	u64 *words;
	u32 *next; /* in a chain or the free list; rows count from 1 */
	u32 *heads;
	u32 head_mask;
	u32 key_words;
	u32 row_words;
	u32 used;
	u32 free;
};

void dsw_rows_init(struct dsw_rows *rows, struct dsw_carver *carver,
		   u32 capacity, u32 key_words, u32 row_words, u64 seed);

/* Returns the row's number, or 0. */
u32 dsw_rows_find(const struct dsw_rows *rows, const u64 *key);
/* The caller stays within the capacity. The row's data is zero. */
u32 dsw_rows_add(struct dsw_rows *rows, const u64 *key);
/* Zeroes the row, which is how a scan knows that it is free. */
void dsw_rows_remove(struct dsw_rows *rows, u32 row);

static inline u64 *dsw_row(const struct dsw_rows *rows, u32 row)
{
	return rows->words + (size_t)row * rows->row_words;
}

#endif /* DSW_ROOT_TABLE_H */
