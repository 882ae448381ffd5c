/* SPDX-License-Identifier: GPL-2.0 */
/* The running monitors, by name. */
#ifndef DSW_REGISTRY_H
#define DSW_REGISTRY_H

#include "monitor.h"

/* Each monitor that these return comes with a reference, or is an ERR_PTR. */
struct dsw_monitor *dsw_registry_start(const struct dsw_start *start);
struct dsw_monitor *dsw_registry_find(const char *name);
/* Fills up to DSW_MONITORS_MAX @monitors, oldest first; returns how many. */
u32 dsw_registry_list(struct dsw_monitor **monitors);

/* Fails with -ENOENT if someone else has stopped it. */
int dsw_registry_stop(struct dsw_monitor *monitor);
void dsw_registry_stop_all(void);

#endif /* DSW_REGISTRY_H */
