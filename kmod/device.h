/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_DEVICE_H
#define DSW_DEVICE_H

int dsw_device_init(void);
void dsw_device_exit(void);

#endif /* DSW_DEVICE_H */
