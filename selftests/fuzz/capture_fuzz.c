// SPDX-License-Identifier: GPL-2.0
/* The pcap, pcapng and gzip readers. An input is a whole file. */
#include "input_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_input(data, size, NULL);
	return 0;
}
