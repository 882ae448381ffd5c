/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Stands in for the user database, which may be a server, and which would make a
 * run depend on the machine. Every uid is the same user.
 */
#ifndef FUZZ_FAKE_USERS_H
#define FUZZ_FAKE_USERS_H

#include <dsw/port.h>
#include <pwd.h>

#define FAKE_USER "user"
#define FAKE_HOME "/home"

int getpwuid_r(uid_t uid, struct passwd *user, char *buffer __maybe_unused,
	       size_t size __maybe_unused, struct passwd **found)
{
	*user = (struct passwd){ .pw_name = FAKE_USER,
				 .pw_uid = uid,
				 .pw_dir = FAKE_HOME };
	*found = user;
	return 0;
}

int getpwnam_r(const char *name, struct passwd *user, char *buffer, size_t size,
	       struct passwd **found)
{
	*found = NULL;
	if (strcmp(name, FAKE_USER) != 0)
		return 0;
	return getpwuid_r(1000, user, buffer, size, found);
}

#endif /* FUZZ_FAKE_USERS_H */
