// SPDX-License-Identifier: GPL-2.0
/* Containers' names, from made-up paths and runtimes' files. */
#include <ftw.h>
#include <pwd.h>
#include <semaphore.h>
#include <sys/stat.h>

#include "common/error.h"
#include "common/text.h"
#include "module.h"
#include "sources/cgroups/container.h"
#include "sources/cgroups/names.h"
#include "test.h"

#define ID "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"
#define OTHER "f123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"
#define SHORT "0123456789ab"
#define DOCKER "/system.slice/docker-" ID ".scope"
#define PODMAN "/machine.slice/libpod-" ID ".scope"
#define POD "/kubepods.slice/kubepods-pod12_34.slice/"
#define USER "/user.slice/user-1000.slice/user@1000.service"
#define CONFIG "var/lib/docker/containers/" ID "/config.v2.json"
#define LIST                                                       \
	"[{\"id\":\"" OTHER "\",\"names\":[\"no\"]},{\"id\":\"" ID \
	"\",\"names\":[\"db\"]}]"

static const char *name_of(const char *root, const char *path)
{
	static char name[DSW_CONTAINER_NAME_SIZE];

	dsw_container_name(root, path, name);
	return name;
}

TEST(a_path_names_its_container)
{
	/* A top cgroup, its name, and whether it has all that is below it. */
	static const struct {
		const char *top, *name;
		bool holds;
	} cases[] = {
		{ DOCKER, SHORT, true },
		{ "/docker/" ID, SHORT, true },
		{ PODMAN, SHORT, true },
		{ "/machine.slice/libpod-conmon-" ID ".scope", SHORT "/conmon",
		  true },
		{ "/machine.slice/machine-libpod_pod_" OTHER ".slice/libpod-" ID
		  ".scope",
		  SHORT, true },
		{ "/libpod_parent/" OTHER "/libpod-" ID, SHORT, true },
		{ "/system.slice/db.service/libpod-payload-" ID, SHORT, true },
		{ USER "/user.slice/libpod-" ID ".scope", SHORT, true },
		{ POD "cri-containerd-" ID ".scope", SHORT, true },
		{ POD "crio-" ID ".scope", SHORT, true },
		{ "/kubepods/burstable/pod12-34/" ID, SHORT, true },
		{ "/kubepods/pod12-34/crio-" ID, SHORT, true },
		{ "/system.slice/containerd.service/kubepods-pod12.slice:cri-containerd:" ID,
		  SHORT, true },
		{ "/lxc.payload.box", "box", true },
		{ "/lxc/101", "101", true },
		{ "/machine.slice/machine-my\\x2dbox.scope", "my-box", true },
		{ "/machine.slice/systemd-nspawn@box.service", "box", true },
		{ "/machine.slice/box.scope", "box.scope", true },
		{ "/system.slice/system-getty.slice/getty@tty1.service",
		  "getty@tty1.service", true },
		{ "/init.scope", "init.scope", true },
		{ USER, "user@1000.service", true },
		{ "/system.slice/" ID ".service", ID ".service", true },
		{ "/lxc.monitor.box", "/lxc.monitor.box", false },
		{ "/docker/" ID "0", "/docker/" ID "0", false },
		{ "/system.slice", "/system.slice", false },
		{ "/", "/", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		u64 key = dsw_container_key(cases[i].top);
		char below[PATH_MAX] = "";

		DSW_APPEND(below, "%s/a.slice/b.service/c", cases[i].top);
		EXPECT_STREQ(cases[i].name, name_of(NULL, cases[i].top));
		EXPECT_STREQ(cases[i].holds ? cases[i].name : "b.service",
			     name_of(NULL, below));
		EXPECT_EQ(cases[i].holds, key == dsw_container_key(below));
		for (size_t j = 0; j < i; j++)
			EXPECT_NE(key, dsw_container_key(cases[j].top));
	}
}

TEST(the_outer_container_wins)
{
	EXPECT_STREQ(SHORT, name_of(NULL, DOCKER "/docker/" OTHER));
	EXPECT_STREQ("box", name_of(NULL, "/lxc.payload.box" DOCKER));
	EXPECT_STREQ(
		"box",
		name_of(NULL,
			"/machine.slice/machine-box.scope/payload" DOCKER));
}

TEST(a_log_name_may_be_cut_only_at_the_limit)
{
	char file[NAME_MAX + 1], name[DSW_CONTAINER_NAME_SIZE];

	snprintf(file, sizeof(file), "p_n_%0226d-%.20s.log", 0, ID);
	ASSERT_EQ(NAME_MAX, strlen(file));
	EXPECT_TRUE(dsw_container_log_name(file, ID, name));
	EXPECT_FALSE(dsw_container_log_name(file, OTHER, name));
	EXPECT_FALSE(dsw_container_log_name("p_n_c-" SHORT ".log", ID, name));
	EXPECT_FALSE(dsw_container_log_name("p_c-" ID ".log", ID, name));
}

FIXTURE(state)
{
	char root[32];
};

FIXTURE_SETUP(state)
{
	strcpy(self->root, "/tmp/dsw-test.XXXXXX");
	ASSERT_NE(NULL, mkdtemp(self->root));
	ASSERT_EQ(0, chdir(self->root));
}

static int remove_one(const char *path,
		      const struct stat *status __maybe_unused,
		      int type __maybe_unused, struct FTW *walk __maybe_unused)
{
	return remove(path);
}

FIXTURE_TEARDOWN(state)
{
	nftw(self->root, remove_one, 16, FTW_DEPTH | FTW_PHYS);
}

static int put(const char *path, const char *text)
{
	char copy[PATH_MAX] = "";
	FILE *file;

	DSW_APPEND(copy, "%s", path);
	for (char *c = copy; (c = strchr(c, '/')); *c++ = '/') {
		*c = '\0';
		mkdir(copy, 0700);
	}
	file = fopen(path, "we");
	if (!file)
		return -errno;
	fputs(text, file);
	return fclose(file);
}

TEST_F(state, docker)
{
	ASSERT_EQ(
		0,
		put(CONFIG,
		    "{\"Config\":{\"Name\":\"no\"},\"Big\":18446744073709551615,\"Name\":\"/web\"}"));
	EXPECT_STREQ("web", name_of(".", DOCKER));
	EXPECT_STREQ("web", name_of(".", "/docker/" ID "/inner"));

	ASSERT_EQ(0, rename("var/lib/docker", "moved"));
	EXPECT_STREQ(SHORT, name_of(".", DOCKER));
	ASSERT_EQ(0, symlink("../../moved", "var/lib/docker"));
	EXPECT_STREQ("web", name_of(".", DOCKER));
	ASSERT_EQ(0, unlink("var/lib/docker"));
	ASSERT_EQ(0,
		  put("etc/docker/daemon.json", "{\"data-root\":\"/moved\"}"));
	EXPECT_STREQ("web", name_of(".", DOCKER));
}

TEST_F(state, podman)
{
	static const char *const lists[] = {
		"var/lib/containers/storage/overlay-containers/containers.json",
		"var/lib/containers/storage/vfs-containers/volatile-containers.json",
		"run/containers/storage/overlay-containers/volatile-containers.json",
	};

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++) {
		EXPECT_STREQ(SHORT, name_of(".", PODMAN));
		ASSERT_EQ(0, put(lists[i], LIST));
		EXPECT_STREQ("db", name_of(".", PODMAN "/container"));
		ASSERT_EQ(0, unlink(lists[i]));
	}
}

TEST_F(state, kubernetes)
{
	ASSERT_EQ(0, put("var/log/containers/no_no_no-" OTHER ".log", ""));
	ASSERT_EQ(0,
		  put("var/log/containers/cart-0_shop_my-app-" ID ".log", ""));
	ASSERT_EQ(0,
		  put(CONFIG, "{\"Name\":\"/k8s_my-app_cart-0_shop_12_0\"}"));
	EXPECT_STREQ("shop/cart-0/my-app",
		     name_of(".", POD "docker-" ID ".scope"));
	EXPECT_STREQ("shop/cart-0/my-app/conmon",
		     name_of(".", POD "crio-conmon-" ID ".scope"));
}

TEST_F(state, a_user_has_only_their_own_files)
{
	const struct passwd *user = getpwuid(getuid() ?: 65534);
	char list[PATH_MAX] = "", podman[PATH_MAX] = "";

	ASSERT_NE(NULL, user);
	DSW_APPEND(
		list,
		".%s/.local/share/containers/storage/overlay-containers/containers.json",
		user->pw_dir);
	DSW_APPEND(podman, "/user.slice/user-%u.slice/libpod-" ID ".scope",
		   user->pw_uid);
	ASSERT_EQ(
		0,
		put("var/lib/containers/storage/overlay-containers/containers.json",
		    LIST));
	EXPECT_STREQ(SHORT, name_of(".", podman));
	ASSERT_EQ(0, put(list, LIST));
	if (!getuid()) {
		EXPECT_STREQ(SHORT, name_of(".", podman));
		ASSERT_EQ(0, chown(list, user->pw_uid, -1));
	}
	EXPECT_STREQ("db", name_of(".", podman));

	for (int over = 0; over < 2; over++) {
		static char text[(256 << 10) + 2];

		snprintf(text, sizeof(text), "%*s", (256 << 10) + over, LIST);
		ASSERT_EQ(0, put(list, text));
		EXPECT_STREQ(over ? SHORT : "db", name_of(".", podman));
	}
}

#define STUCK_LIST \
	"home/.local/share/containers/storage/vfs-containers/containers.json"

static sem_t server;
static uid_t stuck_uid;
static _Atomic int nr_stuck;

/* Stands in for libc's: one user's server hangs until the test lets it go on. */
int getpwuid_r(uid_t uid, struct passwd *user, char *buffer __maybe_unused,
	       size_t size __maybe_unused, struct passwd **found)
{
	const struct passwd *real;

	if (uid == stuck_uid) {
		nr_stuck++;
		sem_wait(&server);
		*user = (struct passwd){ .pw_dir = "/home" };
		*found = user;
		return 0;
	}
	real = getpwuid(uid);
	if (real)
		*user = *real;
	*found = real ? user : NULL;
	return 0;
}

TEST_F(state, a_server_that_hangs_holds_up_only_its_own_user)
{
	char name[DSW_CONTAINER_NAME_SIZE] = "", paths[2][PATH_MAX] = {};

	stuck_uid = getuid() ?: 65534;
	for (int i = 0; i < 2; i++)
		DSW_APPEND(paths[i],
			   "/user.slice/user-%u.slice/libpod-%s.scope",
			   stuck_uid, i ? OTHER : ID);
	ASSERT_EQ(0, sem_init(&server, 0, 0));
	ASSERT_EQ(0, put(CONFIG, "{\"Name\":\"/web\"}"));
	EXPECT_FALSE(dsw_container_ask(".", paths[0], name));
	EXPECT_FALSE(dsw_container_ask(".", paths[1], name));
	EXPECT_TRUE(eventually((int)nr_stuck == 1));
	EXPECT_TRUE(eventually(dsw_container_ask(".", DOCKER, name)));
	EXPECT_STREQ("web", name);

	ASSERT_EQ(0, put(STUCK_LIST, LIST));
	ASSERT_EQ(0, chown(STUCK_LIST, stuck_uid, -1));
	sem_post(&server);
	EXPECT_TRUE(eventually(dsw_container_ask(".", paths[0], name)));
	EXPECT_STREQ("db", name);
	EXPECT_EQ(1, (int)nr_stuck);
}

TEST_F(state, odd_files_give_the_short_id)
{
	static const char *const texts[] = {
		"",
		"[]",
		"{\"Name\":",
		"{\"Name\":7}",
		"{\"Name\":\"/\"}",
		"{\"Name\":\"a\\u0000b\"}",
		"{\"Name\":\"\xff\"}",
	};
	static char text[(4 << 20) + 2];

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		ASSERT_EQ(0, put(CONFIG, texts[i]));
		EXPECT_STREQ(SHORT, name_of(".", DOCKER));
	}
	snprintf(text, sizeof(text), "{\"Name\":\"%0256d\"}", 0);
	ASSERT_EQ(0, put(CONFIG, text));
	EXPECT_STREQ(SHORT, name_of(".", DOCKER));
	for (int over = 0; over < 2; over++) {
		snprintf(text, sizeof(text), "%*s", (4 << 20) + over,
			 "{\"Name\":\"web\"}");
		ASSERT_EQ(0, put(CONFIG, text));
		EXPECT_STREQ(over ? SHORT : "web", name_of(".", DOCKER));
	}
	memset(text, '[', 1 << 20);
	text[1 << 20] = '\0';
	ASSERT_EQ(0, put(CONFIG, text));
	EXPECT_STREQ(SHORT, name_of(".", DOCKER));

	ASSERT_EQ(0, unlink(CONFIG));
	ASSERT_EQ(0, mkfifo(CONFIG, 0600));
	EXPECT_STREQ(SHORT, name_of(".", DOCKER));
}

TEST_F(state, links_inside_a_store_are_not_followed)
{
	ASSERT_EQ(0, put(CONFIG, "{\"Name\":\"/web\"}"));
	ASSERT_EQ(0, symlink(ID, "var/lib/docker/containers/" OTHER));
	EXPECT_STREQ("f123456789ab", name_of(".", "/docker/" OTHER));
	ASSERT_EQ(0, rename(CONFIG, CONFIG ".real"));
	ASSERT_EQ(0, symlink("config.v2.json.real", CONFIG));
	EXPECT_STREQ(SHORT, name_of(".", DOCKER));
}

static const char *text_of(u8 field, u64 word)
{
	static char text[DSW_CGROUP_TEXT_SIZE];

	dsw_cgroup_format(field, word, text);
	return text;
}

TEST(the_latest_has_the_name)
{
	u64 early = dsw_container_key("/a/x.service"), word;
	u64 late = dsw_container_key("/b/x.service");
	char marked[64] = "";

	dsw_cgroup_remember(DSW_FIELD_CONTAINER, 20, "/b/x.service");
	dsw_cgroup_remember(DSW_FIELD_CONTAINER, 30, "/a/x.service/job");
	dsw_cgroup_remember(DSW_FIELD_CONTAINER, 10, "/a/x.service");
	DSW_APPEND(marked, "#%llu:x.service", early);
	EXPECT_STREQ(marked, text_of(DSW_FIELD_CONTAINER, early));
	EXPECT_STREQ("x.service", text_of(DSW_FIELD_CONTAINER, late));
	ASSERT_EQ(0, dsw_cgroup_parse(DSW_FIELD_CONTAINER, marked, &word));
	EXPECT_EQ(early, word);
	ASSERT_EQ(0, dsw_cgroup_parse(DSW_FIELD_CONTAINER, "x.service", &word));
	EXPECT_EQ(late, word);
	EXPECT_EQ(-DSW_EUSAGE,
		  dsw_cgroup_parse(DSW_FIELD_CONTAINER, "y.service", &word));
}

TEST(a_user_cannot_take_a_name_from_the_system)
{
	const char *real = "/system.slice/sshd.service";
	const char *copy =
		"/user.slice/user-7.slice/user@7.service/lxc.payload.sshd.service";
	char marked[64] = "";
	u64 word;

	dsw_cgroup_remember(DSW_FIELD_CONTAINER, 20, copy);
	EXPECT_STREQ("sshd.service",
		     text_of(DSW_FIELD_CONTAINER, dsw_container_key(copy)));
	dsw_cgroup_remember(DSW_FIELD_CONTAINER, 10, real);
	DSW_APPEND(marked, "#%llu:sshd.service", dsw_container_key(copy));
	EXPECT_STREQ(marked,
		     text_of(DSW_FIELD_CONTAINER, dsw_container_key(copy)));
	ASSERT_EQ(0,
		  dsw_cgroup_parse(DSW_FIELD_CONTAINER, "sshd.service", &word));
	EXPECT_EQ(dsw_container_key(real), word);
}

TEST(names_that_are_in_use_outlast_the_others)
{
	const u64 first = 1000000000000;

	for (u64 i = 0; i < 2ULL * DSW_CGROUP_NAMES; i++) {
		char path[32] = "";

		DSW_APPEND(path, "/gone-%llu", i);
		dsw_cgroup_remember(DSW_FIELD_CGROUP, first + i, path);
		if (i % 1000 == 0)
			EXPECT_STREQ("/gone-0",
				     text_of(DSW_FIELD_CGROUP, first));
	}
	EXPECT_STREQ("#1000000000001", text_of(DSW_FIELD_CGROUP, first + 1));
	EXPECT_STREQ("/gone-17000", text_of(DSW_FIELD_CGROUP, first + 17000));
}

TEST_HARNESS_MAIN
