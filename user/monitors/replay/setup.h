/* SPDX-License-Identifier: GPL-2.0 */
/* How many sites a replay's engine has, and how late their events may come. */
#ifndef DSW_REPLAY_SETUP_H
#define DSW_REPLAY_SETUP_H

#include "monitors/replay/reader.h"
#include "roots/engine.h"

#define DSW_REPLAY_SITES 1024 /* without --sites */

struct dsw_engine_setup
dsw_replay_setup(const struct dsw_monitor_options *options,
		 const struct dsw_reader *reader);

#endif /* DSW_REPLAY_SETUP_H */
