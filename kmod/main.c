// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

#include "device.h"
#include "registry.h"

static int __init dsw_init(void)
{
	int err = dsw_monitors_init();

	if (err)
		return err;
	err = dsw_device_init();
	if (err)
		dsw_monitors_exit();
	return err;
}

/* Descriptors pin the module and monitors do not, so those end here. */
static void __exit dsw_exit(void)
{
	dsw_device_exit();
	dsw_registry_stop_all();
	dsw_monitors_exit();
}

module_init(dsw_init);
module_exit(dsw_exit);

MODULE_DESCRIPTION("Frequent keys and quantiles over a sliding window");
MODULE_LICENSE("GPL");
MODULE_VERSION(DSW_VERSION);
