/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a C test includes: the kernel's harness and this library. Helpers, which
 * have their own main(), include the parts that they need.
 */
#ifndef TEST_H
#define TEST_H

#include <kselftest_harness.h>

#include "guarantees.h"
#include "process.h"
#include "sandbox.h"

/* The harness allows 30 s, which an emulated debug kernel can pass. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 300

#endif /* TEST_H */
