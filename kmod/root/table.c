// SPDX-License-Identifier: GPL-2.0
#include "root/table.h"

#include <dsw/math.h>

/* Capacity is for the worst case, which few tables come near. */
#define ROWS_PER_HEAD 16
#define HEAD_BITS_MIN 8

void dsw_rows_init(struct dsw_rows *rows, struct dsw_carver *carver,
		   u32 capacity, u32 key_words, u32 row_words, u64 seed)
{
	u32 heads = 1U << max_t(u32, dsw_bit_length(capacity / ROWS_PER_HEAD),
				HEAD_BITS_MIN);

	*rows = (struct dsw_rows){
		.head_mask = heads - 1,
		.key_words = key_words,
		.row_words = row_words,
	};
	dsw_seed_init(&rows->seed, seed);
	rows->words = dsw_carve(carver, capacity + 1, row_words * sizeof(u64));
	rows->next = dsw_carve(carver, capacity + 1, sizeof(u32));
	rows->heads = dsw_carve(carver, heads, sizeof(u32));
}

static u32 *chain_of(const struct dsw_rows *rows, const u64 *key)
{
	u64 hash = dsw_key_hash(&rows->seed, key, rows->key_words);

	return &rows->heads[(hash >> 32) & rows->head_mask];
}

u32 dsw_rows_find(const struct dsw_rows *rows, const u64 *key)
{
	u32 row = *chain_of(rows, key);

	while (row && !dsw_key_equal(dsw_row(rows, row), key, rows->key_words))
		row = rows->next[row];
	return row;
}

u32 dsw_rows_add(struct dsw_rows *rows, const u64 *key)
{
	u32 *chain = chain_of(rows, key);
	u32 row = rows->free;

	if (row)
		rows->free = rows->next[row];
	else
		row = ++rows->used;
	memcpy(dsw_row(rows, row), key, rows->key_words * sizeof(u64));
	rows->next[row] = *chain;
	*chain = row;
	return row;
}

void dsw_rows_remove(struct dsw_rows *rows, u32 row)
{
	u32 *link = chain_of(rows, dsw_row(rows, row));

	while (*link != row)
		link = &rows->next[*link];
	*link = rows->next[row];
	memset(dsw_row(rows, row), 0, rows->row_words * sizeof(u64));
	rows->next[row] = rows->free;
	rows->free = row;
}
