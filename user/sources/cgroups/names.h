/* SPDX-License-Identifier: GPL-2.0 */
/* Cgroups and containers in keys, for any source that uses bpf/cgroup/note.h. */
#ifndef DSW_CGROUPS_NAMES_H
#define DSW_CGROUPS_NAMES_H

#include <dsw/port.h>
#include <limits.h>

#define DSW_CGROUP_TEXT_SIZE (PATH_MAX + 32)
#define DSW_CGROUP_NOTES 4096 /* that a monitor keeps */
/* That a viewer does: a cgroup and a container for each, and as many that went. */
#define DSW_CGROUP_NAMES (4 * DSW_CGROUP_NOTES)

struct bpf_map;

/* Before and after loading, whatever the key. The id is for the monitor's viewers. */
int dsw_cgroup_notes_prepare(const struct dsw_source *source,
			     struct bpf_map *notes);
int dsw_cgroup_notes_adopt(const struct dsw_source *source,
			   const struct bpf_map *notes, __u64 *notes_id);

/*
 * Learning comes between taking a snapshot and formatting its keys, and now and
 * then besides, since a runtime forgets a container that is removed.
 */
void dsw_cgroup_learn(const struct dsw_source *source, u32 notes_id);
/* What learning does for each cgroup that it finds. */
void dsw_cgroup_remember(u8 field, u64 id, const char *path);

/*
 * @field is DSW_FIELD_CGROUP or DSW_FIELD_CONTAINER, and @word is the key's.
 * A name belongs to the latest that has had it. Any other is "#WORD:NAME", and
 * one whose name is not known is "#WORD". A container's name has no comma.
 */
void dsw_cgroup_format(u8 field, u64 word, char text[DSW_CGROUP_TEXT_SIZE]);
int dsw_cgroup_parse(u8 field, const char *text, u64 *word);
/* For a key with both fields, whose word is the cgroup's: its container's, or 0. */
u64 dsw_cgroup_container(u64 id);

#endif /* DSW_CGROUPS_NAMES_H */
