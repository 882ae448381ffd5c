/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_ROOT_FORGET_H
#define DSW_ROOT_FORGET_H

#include "root/root.h"

/* Makes it as if @site had never reported. A fleet's hosts come and go. */
void dsw_root_forget(struct dsw_root *root, u32 site);

#endif /* DSW_ROOT_FORGET_H */
