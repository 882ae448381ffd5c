// SPDX-License-Identifier: GPL-2.0
/*
 * What a viewer remembers of cgroups and containers. It learns from the notes of
 * the monitor, which only their maker or CAP_SYS_ADMIN can read, and else from
 * the hierarchy. Ids are never reused and version 2 has no rename, so nothing
 * that was learnt goes wrong. Those that were not seen for longest make room.
 */
#include "sources/cgroups/names.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <dsw/key.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/error.h"
#include "common/parse.h"
#include "sites/mapcall.h"
#include "sources/cgroups/container.h"
#include "sources/cgroups/hierarchy.h"

#define BUCKETS 4093
/* For one round of learning. A read that hangs takes half. */
#define FILES_BUDGET_NS (2 * NSEC_PER_SEC)

struct entry {
	LIST_ENTRY(entry) same_word, same_text;
	TAILQ_ENTRY(entry) by_use;
	u8 field;
	u64 word;
	u64 cgroup; /* its first; a later one has a higher id */
	char *text; /* empty if it is not known */
	u64 container; /* a cgroup's, once its note has been read for that */
	bool located; /* a cgroup's path was compared with this mount's */
	bool of_user; /* a container in a user's slice */
	/* Only for a container that is shown by its short id: */
	char *path;
	u64 learnt_ns;
	u64 retry_ns;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* All under the lock. */
static LIST_HEAD(bucket, entry) by_word[BUCKETS], by_text[BUCKETS];
static TAILQ_HEAD(, entry) by_use = TAILQ_HEAD_INITIALIZER(by_use);
static u32 nr_entries;
static bool walked;
static struct {
	u32 id;
	int fd;
} own_notes = { .fd = -1 };

static struct bucket *text_bucket(const char *text)
{
	u32 hash = 0;

	for (; *text; text++)
		hash = (hash * 31 + (u8)*text) % BUCKETS;
	return &by_text[hash];
}

static struct entry *find(u8 field, u64 word)
{
	struct entry *entry;

	LIST_FOREACH(entry, &by_word[word % BUCKETS], same_word)
	{
		if (entry->word != word || entry->field != field)
			continue;
		TAILQ_REMOVE(&by_use, entry, by_use);
		TAILQ_INSERT_TAIL(&by_use, entry, by_use);
		break;
	}
	return entry;
}

/* Any user can call a container "sshd.service", so the system's come first. */
static bool outranks(const struct entry *entry, const struct entry *other)
{
	if (entry->of_user != other->of_user)
		return other->of_user;
	return entry->cgroup > other->cgroup;
}

static const struct entry *find_holder(u8 field, const char *text)
{
	const struct entry *entry, *holder = NULL;

	LIST_FOREACH(entry, text_bucket(text), same_text)
	if (entry->field == field && (!holder || outranks(entry, holder)) &&
	    !strcmp(entry->text, text))
		holder = entry;
	return holder;
}

static void forget(struct entry *entry)
{
	LIST_REMOVE(entry, same_word);
	LIST_REMOVE(entry, same_text);
	TAILQ_REMOVE(&by_use, entry, by_use);
	nr_entries--;
	free(entry->text);
	free(entry->path);
	free(entry);
}

static void set_text(struct entry *entry, const char *text)
{
	char *copy = strdup(text);

	if (!copy)
		return;
	if (entry->text)
		LIST_REMOVE(entry, same_text);
	free(entry->text);
	entry->text = copy;
	LIST_INSERT_HEAD(text_bucket(copy), entry, same_text);
}

static struct entry *add(u8 field, u64 word, u64 cgroup, const char *text)
{
	struct entry *entry = calloc(1, sizeof(*entry));

	if (entry)
		set_text(entry, text);
	if (!entry || !entry->text) {
		free(entry);
		return NULL;
	}
	if (nr_entries == DSW_CGROUP_NAMES)
		forget(TAILQ_FIRST(&by_use));
	nr_entries++;
	entry->field = field;
	entry->word = word;
	entry->cgroup = cgroup;
	LIST_INSERT_HEAD(&by_word[word % BUCKETS], entry, same_word);
	TAILQ_INSERT_TAIL(&by_use, entry, by_use);
	return entry;
}

static struct entry *cgroup_entry(u64 id)
{
	return find(DSW_FIELD_CGROUP, id) ?: add(DSW_FIELD_CGROUP, id, id, "");
}

/* A comma ends a key's field, and a # starts a number. */
static void escape(const char *name, char text[DSW_CGROUP_TEXT_SIZE])
{
	for (const char *c = name; *c; c++) {
		if (*c == ',' || (*c == '#' && c == name))
			text = stpcpy(text, *c == ',' ? "\\x2c" : "\\x23");
		else
			*text++ = *c;
	}
	*text = '\0';
}

static void remember_container(u64 id, const char *path)
{
	u64 word = dsw_container_key(path);
	struct entry *entry = find(DSW_FIELD_CONTAINER, word);
	char name[DSW_CONTAINER_NAME_SIZE], text[DSW_CGROUP_TEXT_SIZE];
	bool named;

	if (entry) {
		entry->cgroup = min_t(u64, entry->cgroup, id);
		return;
	}
	named = dsw_container_name(NULL, path, name);
	escape(name, text);
	entry = add(DSW_FIELD_CONTAINER, word, id, text);
	if (!entry)
		return;
	entry->of_user = dsw_container_owner(path);
	if (!named) {
		entry->path = strndup(path, DSW_NOTE_PATH_SIZE - 1);
		entry->learnt_ns = dsw_clock_ns();
	}
}

static void remember(u32 fields, u64 id, const char *path)
{
	if (fields & DSW_FIELD_BIT(CONTAINER))
		remember_container(id, path);
	if ((fields & DSW_FIELD_BIT(CGROUP)) && !find(DSW_FIELD_CGROUP, id) &&
	    strlen(path) < DSW_NOTE_PATH_SIZE - 1)
		add(DSW_FIELD_CGROUP, id, id, path);
}

void dsw_cgroup_remember(u8 field, u64 id, const char *path)
{
	pthread_mutex_lock(&lock);
	remember(1U << field, id, path);
	pthread_mutex_unlock(&lock);
}

/*
 * The kubelet links a log only after its container has started, and never for a
 * pod's sandbox. So a name is looked for again, at ever longer intervals.
 */
static void read_runtimes(void)
{
	char name[DSW_CONTAINER_NAME_SIZE], text[DSW_CGROUP_TEXT_SIZE];
	u64 start_ns = dsw_clock_ns();
	struct entry *entry;

	TAILQ_FOREACH(entry, &by_use, by_use)
	{
		if (!entry->path || entry->retry_ns > start_ns)
			continue;
		if (dsw_clock_ns() - start_ns > FILES_BUDGET_NS)
			break;
		entry->retry_ns = start_ns + (start_ns - entry->learnt_ns) / 2;
		if (!dsw_container_ask("", entry->path, name))
			continue;
		escape(name, text);
		set_text(entry, text);
		free(entry->path);
		entry->path = NULL;
	}
}

static bool describe_notes(int fd, struct bpf_map_info *info)
{
	u32 size = sizeof(*info);

	memset(info, 0, size);
	return !bpf_obj_get_info_by_fd(fd, info, &size) &&
	       !strcmp(info->name, "dsw_notes") &&
	       info->key_size == sizeof(u64) &&
	       info->value_size == sizeof(struct dsw_cgroup_note);
}

int dsw_cgroup_notes_prepare(const struct dsw_source *source,
			     struct bpf_map *notes)
{
	int err = dsw_key_layout(source).cgroup ?
			  bpf_map__set_max_entries(notes, DSW_CGROUP_NOTES) :
			  0;

	return err ? dsw_error(err, "make room for the cgroups' paths: %s",
			       strerror(-err)) :
		     0;
}

int dsw_cgroup_notes_adopt(const struct dsw_source *source,
			   const struct bpf_map *notes, __u64 *notes_id)
{
	struct bpf_map_info info;
	int fd;

	if (!dsw_key_layout(source).cgroup)
		return 0;
	fd = describe_notes(bpf_map__fd(notes), &info) ?
		     fcntl(bpf_map__fd(notes), F_DUPFD_CLOEXEC, 3) :
		     -1;
	if (fd < 0)
		return dsw_error(-errno, "keep the cgroups' paths: %m");
	pthread_mutex_lock(&lock);
	if (own_notes.fd >= 0)
		close(own_notes.fd);
	own_notes.fd = fd;
	own_notes.id = info.id;
	pthread_mutex_unlock(&lock);
	*notes_id = info.id;
	return 0;
}

static void read_note(u32 fields, int fd, u64 id)
{
	bool by_container = fields & DSW_FIELD_BIT(CONTAINER);
	struct entry *entry = find(DSW_FIELD_CGROUP, id);
	struct dsw_cgroup_note note, again;

	if (entry &&
	    (!by_container || find(DSW_FIELD_CONTAINER, entry->container)))
		return;
	/* An evicted note is reused at once, even while it is being copied. */
	if (dsw_map_call(bpf_map_lookup_elem(fd, &id, &note)) ||
	    dsw_map_call(bpf_map_lookup_elem(fd, &id, &again)) ||
	    memcmp(&note, &again, sizeof(note)) != 0)
		return;
	note.path[DSW_NOTE_PATH_SIZE - 1] = '\0';
	remember(fields | DSW_FIELD_BIT(CGROUP), id, note.path);
	entry = cgroup_entry(id);
	if (entry && by_container)
		entry->container = dsw_container_key(note.path);
}

/* Listing keys makes no hook skip, as a lookup may, so only new notes are read. */
static bool read_notes(u32 fields, int fd)
{
	struct bpf_map_info info;
	int err = 0;
	u64 id;

	if (fd < 0 || !describe_notes(fd, &info))
		return false;
	/* After a note that has just been evicted, the list starts again. */
	for (u32 i = 0; !err && i < 2 * DSW_CGROUP_NOTES; i++) {
		err = bpf_map_get_next_key(fd, i ? &id : NULL, &id);
		if (!err)
			read_note(fields, fd, id);
	}
	return err == -ENOENT;
}

static bool visit(u64 id, const char *path, void *context __maybe_unused)
{
	remember_container(id, path);
	return false;
}

void dsw_cgroup_learn(const struct dsw_source *source, u32 notes_id)
{
	struct dsw_key_layout layout = dsw_key_layout(source);
	bool noted;
	int fd;

	if (!layout.cgroup)
		return;
	pthread_mutex_lock(&lock);
	fd = notes_id == own_notes.id ? own_notes.fd :
					bpf_map_get_fd_by_id(notes_id);
	noted = read_notes(layout.fields, fd);
	if (fd >= 0 && fd != own_notes.fd)
		close(fd);
	/* A cgroup can be found by its id when it is needed; a container cannot. */
	if (layout.fields & DSW_FIELD_BIT(CONTAINER)) {
		if (!noted || !walked)
			dsw_cgroup_walk(visit, NULL);
		walked = true;
		read_runtimes();
	}
	pthread_mutex_unlock(&lock);
}

/* A note has the path from the true root, which this mount may not start at. */
static struct entry *locate_cgroup(u64 id)
{
	struct entry *entry = cgroup_entry(id);
	char *path;

	if (!entry || entry->located)
		return entry;
	entry->located = true;
	if (*entry->text && dsw_cgroup_at(entry->text) == id)
		return entry;
	path = dsw_cgroup_find(id);
	if (path)
		set_text(entry, path);
	free(path);
	return entry;
}

u64 dsw_cgroup_container(u64 id)
{
	const struct entry *entry;
	u64 word = 0;

	pthread_mutex_lock(&lock);
	entry = locate_cgroup(id);
	if (entry && *entry->text)
		word = dsw_container_key(entry->text);
	pthread_mutex_unlock(&lock);
	return word;
}

static bool owns_text(const struct entry *entry)
{
	u64 holder = entry->field == DSW_FIELD_CGROUP ?
			     dsw_cgroup_at(entry->text) :
			     0;

	return holder ? holder == entry->word :
			find_holder(entry->field, entry->text) == entry;
}

void dsw_cgroup_format(u8 field, u64 word, char text[DSW_CGROUP_TEXT_SIZE])
{
	const struct entry *entry;

	pthread_mutex_lock(&lock);
	entry = field == DSW_FIELD_CGROUP ? locate_cgroup(word) :
					    find(field, word);
	if (!entry || !*entry->text)
		snprintf(text, DSW_CGROUP_TEXT_SIZE, "#%llu", word);
	else if (!owns_text(entry))
		snprintf(text, DSW_CGROUP_TEXT_SIZE, "#%llu:%s", word,
			 entry->text);
	else
		snprintf(text, DSW_CGROUP_TEXT_SIZE, "%s", entry->text);
	pthread_mutex_unlock(&lock);
}

int dsw_cgroup_parse(u8 field, const char *text, u64 *word)
{
	bool cgroup = field == DSW_FIELD_CGROUP;
	const struct entry *entry;
	char digits[32];

	if (*text == '#') {
		snprintf(digits, sizeof(digits), "%.*s",
			 (int)strcspn(text + 1, ":"), text + 1);
		if (dsw_parse_u64(digits, word))
			return dsw_usage_error(
				"%s %s: not an id; give a %s, or # and a number",
				cgroup ? "cgroup" : "container", text,
				cgroup ? "path" : "name");
		return 0;
	}
	pthread_mutex_lock(&lock);
	entry = *text ? find_holder(field, text) : NULL;
	if (entry && owns_text(entry))
		*word = entry->word;
	else
		entry = NULL;
	pthread_mutex_unlock(&lock);
	if (entry)
		return 0;
	if (cgroup)
		return dsw_cgroup_id(text, word);
	return dsw_usage_error(
		"container '%s': no such container or unit is known; write it as 'dswctl show' does",
		text);
}
