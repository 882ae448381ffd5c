// SPDX-License-Identifier: GPL-2.0
#include "abi_layout.h"

#include <dsw/budget.h>

#include "fake_ring.h"
#include "test.h"

TEST(layouts_and_numbers_are_as_released)
{
	EXPECT_EQ(0, abi_changes());
}

/* Records hold rungs, buckets and points, so both ends must agree on them. */
TEST(what_records_mean_is_as_released)
{
	struct dsw_budget budget;

	ASSERT_EQ(0, dsw_budget_init(&budget, &FAKE_PARAMS));
	EXPECT_EQ(14, budget.ladder_bits);
	EXPECT_EQ(100, budget.nr_points);
	EXPECT_EQ(16383, dsw_rung_value(16383, 14));
	EXPECT_EQ(16386, dsw_rung_value(16385, 14));
	EXPECT_EQ(32772, dsw_rung_value(24577, 14));
	EXPECT_EQ(2047, dsw_bucket_high(2047));
	EXPECT_EQ(2048, dsw_bucket_low(2048));
	EXPECT_EQ(2063, dsw_bucket_high(2048));
	EXPECT_EQ(0xff00000000000000, dsw_bucket_low(8831));
	EXPECT_EQ(U64_MAX, dsw_bucket_high(8831));
}

TEST_HARNESS_MAIN
