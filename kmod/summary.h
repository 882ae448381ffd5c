/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_SUMMARY_H
#define DSW_SUMMARY_H

struct seq_file;

/* What reading the device gives: every monitor, for people. */
int dsw_summary_show(struct seq_file *file, void *unused);

#endif /* DSW_SUMMARY_H */
