#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Every packet of every capture has the addresses and size that tshark gives it.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../../build/selftests/lib/test.sh"

test_agrees_with_tshark() {
	local capture

	for capture in "$SHARED"/data/captures/*; do
		"$SHARED/tools/capture-to-log" "$capture" --key src >"$tmp/src" &
		"$SHARED/tools/capture-to-log" "$capture" --key dst >"$tmp/dst"
		wait $!
		paste -d , "$tmp/src" "$tmp/dst" | awk -F , 'NR > 1 {
			print ($3 == "non-ip" ? $3 : $3 "," $9), $4 }' >"$tmp/truth"
		[[ -s $tmp/truth ]]
		list_packets "$capture" | diff - "$tmp/truth" | head ||
			fail "${capture##*/} differs"
	done
}

tap_main "$@"
