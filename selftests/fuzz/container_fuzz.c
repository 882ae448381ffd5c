// SPDX-License-Identifier: GPL-2.0
/*
 * The input as a cgroup's path, and as a file's name in /var/log/containers. After
 * a NUL, a byte picks one of the runtimes' files, and the rest is what it holds.
 */
#include <assert.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"
#include "fake_users.h"
#include "sources/cgroups/container.h"
#include "sources/cgroups/names.h"

#define ID "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"
#define CONFIG "containers/" ID "/config.v2.json"
#define SHARE FAKE_HOME "/.local/share/"
#define MOVED_CONFIG "{\"Name\":\"/moved\"}"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct place {
	const char *file; /* in a folder, the input is a file's name */
	const char *runtime;
	bool rootless;
} places[] = {
	{ "/etc/docker/daemon.json", "docker", false },
	{ "/var/lib/docker/" CONFIG, "docker", false },
	{ "/var/snap/docker/common/var-lib-docker/" CONFIG, "docker", false },
	{ "/var/log/containers/", "cri-containerd", false },
	{ "/var/lib/containers/storage/overlay-containers/containers.json",
	  "libpod", false },
	{ "/run/containers/storage/vfs-containers/volatile-containers.json",
	  "libpod-conmon", false },
	{ SHARE "docker/" CONFIG, "docker", true },
	{ SHARE "containers/storage/btrfs-containers/containers.json", "libpod",
	  true },
};

static char root[] = P_tmpdir "/dsw-fuzz.XXXXXX";
static int root_fd = -1;

static int remove_one(const char *path,
		      const struct stat *status __maybe_unused,
		      int type __maybe_unused, struct FTW *walk __maybe_unused)
{
	return remove(path);
}

static void clean_up(void)
{
	nftw(root, remove_one, 16, FTW_DEPTH | FTW_PHYS);
}

static void make_folders(const char *file)
{
	for (const char *end = file; (end = strchr(end + 1, '/'));) {
		char folder[PATH_MAX] = "";

		DSW_APPEND(folder, ".%.*s", (int)(end - file), file);
		assert(!mkdirat(root_fd, folder, 0700) || errno == EEXIST);
	}
}

static bool put(const char *file, const void *data, size_t size)
{
	int fd = openat(root_fd, file + 1, O_WRONLY | O_CREAT | O_EXCL, 0600);

	if (fd < 0)
		return false;
	assert(write(fd, data, size) == (ssize_t)size);
	close(fd);
	return true;
}

static void set_up(void)
{
	assert(mkdtemp(root));
	atexit(clean_up);
	root_fd = open(root, O_PATH);
	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		make_folders(places[i].file);
	make_folders("/moved/" CONFIG);
	assert(put("/moved/" CONFIG, MOVED_CONFIG, strlen(MOVED_CONFIG)));
}

/* Returns whether a file named it. Otherwise the files must make no difference. */
static bool look_up(const char *path)
{
	char name[DSW_CONTAINER_NAME_SIZE], plain[DSW_CONTAINER_NAME_SIZE];
	bool named = dsw_container_name(NULL, path, plain);
	bool found = dsw_container_name(root, path, name);

	assert(*name && found >= named);
	assert(found > named || !strcmp(name, plain));
	assert(named || strlen(name) <= NAME_MAX + strlen("/conmon"));
	return found > named;
}

static bool look_up_runtime(const char *runtime, bool rootless)
{
	char path[DSW_NOTE_PATH_SIZE] = "";

	/* With a leading zero, even root's slice counts as a user's. */
	if (rootless)
		DSW_APPEND(path, "/user.slice/user-0%u.slice", geteuid());
	DSW_APPEND(path, "/%s-" ID ".scope", runtime);
	return look_up(path);
}

static int lowest_free_fd(void)
{
	int fd = dup(root_fd);

	close(fd);
	return fd;
}

static void check_files(const char *path, const struct place *place,
			const u8 *data, size_t size)
{
	int free_fd = lowest_free_fd();
	char file[PATH_MAX] = "";

	/* A data-root must not lead out of our folder, nor may a file's name. */
	if (place == places &&
	    (memmem(data, size, "..", 2) || memmem(data, size, "\\u", 2)))
		return;
	DSW_APPEND(file, "%s", place->file);
	if (!strrchr(file, '/')[1]) {
		if (memchr(data, '/', size))
			return;
		DSW_APPEND(file, "%.*s", (int)size, data);
	}
	if (!put(file, data, size))
		return;
	look_up(path);
	look_up_runtime(place->runtime, place->rootless);
	/* A user's files name none of the system's containers, and the reverse. */
	assert(!look_up_runtime(place->runtime, !place->rootless));
	assert(!unlinkat(root_fd, file + 1, 0));
	assert(lowest_free_fd() == free_fd);
}

static void check_path(const char *path)
{
	char name[DSW_CONTAINER_NAME_SIZE], noted_name[DSW_CONTAINER_NAME_SIZE];
	char *noted = strndup(path, DSW_NOTE_PATH_SIZE - 1);
	u64 key = dsw_container_key(path), parsed;
	char text[DSW_CGROUP_TEXT_SIZE];
	static u64 id;

	/* A note may hold less than the path, but must give the same. */
	dsw_container_name(NULL, path, name);
	dsw_container_name(NULL, noted, noted_name);
	assert(*name && !strcmp(name, noted_name));
	assert(key == dsw_container_key(noted));

	dsw_cgroup_remember(DSW_FIELD_CONTAINER, ++id, path);
	dsw_cgroup_format(DSW_FIELD_CONTAINER, key, text);
	assert(!strchr(text, ','));
	assert(!dsw_cgroup_parse(DSW_FIELD_CONTAINER, text, &parsed));
	assert(parsed == key);

	if (dsw_container_log_name(path, ID, name))
		assert(strstr(path, "-0123456789ab"));
	free(noted);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *path = strndup((const char *)data, size);
	size_t at = strlen(path) + 2;

	if (root_fd < 0)
		set_up();
	check_path(path);
	if (at < size)
		check_files(path, &places[data[at - 1] % ARRAY_SIZE(places)],
			    data + at, size - at);
	free(path);
	return 0;
}
