// SPDX-License-Identifier: GPL-2.0
/* Takes a monitor through every ioctl as a 32-bit process. */
#include "abi_layout.h"

#include "fake_sites.h"

#define CHECK(condition)                                \
	do {                                            \
		if (!(condition))                       \
			errx(1, "failed: " #condition); \
	} while (0)

int main(void)
{
	struct dsw_quantile quantiles[1] = { { .phi_ppb = DSW_PPB } };
	struct dsw_item items[2] = {};
	struct dsw_info infos[2] = {};
	struct dsw_query query = { .items = ARRAY_OF(items),
				   .quantiles = ARRAY_OF(quantiles) };
	struct dsw_list list = { .infos = ARRAY_OF(infos) };
	struct dsw_count count = { .item.key = { 7 } };
	struct dsw_columns columns = { .query.items = ARRAY_OF(items) };
	struct dsw_version version = {};
	struct fake_sites fake;
	int starter, viewer;

	CHECK(sizeof(long) == 4 && !abi_changes());
	CHECK(!fake_init(&fake));
	starter = start_monitor(&fake.start);
	viewer = open_monitor("fake");
	CHECK(starter >= 0 && viewer >= 0);
	CHECK(!call(viewer, DSW_IOC_VERSION, &version) && version.abi == 1);
	CHECK(!call(viewer, DSW_IOC_LIST, &list) && list.nr_monitors == 1);
	CHECK(!strcmp(infos[0].name, "fake") && infos[0].params.nr_sites == 2);

	fake_send_sample(&fake.ring);
	CHECK(!call(starter, DSW_IOC_STEP, NULL));
	CHECK(!call(viewer, DSW_IOC_QUERY, &query));
	CHECK(query.summary.total.estimate == 1000 && quantiles[0].high == 9);
	CHECK(items[0].key[0] == 7 && items[0].count.estimate == 600);
	CHECK(!call(viewer, DSW_IOC_COUNT, &count));
	CHECK(count.item.count.estimate == 600);
	CHECK(!call(viewer, DSW_IOC_SETTLE, NULL));
	CHECK(!call(viewer, DSW_IOC_COLUMNS, &columns));
	CHECK(columns.query.summary.total.estimate == 1000);
	CHECK(call(viewer, DSW_IOC_CUT, NULL) == -EPERM);

	CHECK(!stop_monitor(starter, "fake"));
	CHECK(call(viewer, DSW_IOC_QUERY, &query) == -ESHUTDOWN);
	return 0;
}
