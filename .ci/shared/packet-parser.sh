#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Every packet of every capture has the addresses and size that tshark gives it.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../../build/selftests/lib/test.sh"

test_agrees_with_tshark() {
	local capture captures=("$SHARED"/data/captures/*)

	# tshark is slow to start, so it reads them as one file.
	mergecap -a -I none -w "$tmp/all.pcapng" "${captures[@]}"
	"$SHARED/tools/capture-to-log" "$tmp/all.pcapng" --key src >"$tmp/src"
	"$SHARED/tools/capture-to-log" "$tmp/all.pcapng" --key dst >"$tmp/dst"
	paste -d , "$tmp/src" "$tmp/dst" | awk -F , 'NR > 1 {
		print ($3 == "non-ip" ? $3 : $3 "," $9), $4 }' >"$tmp/truth"
	[[ -s $tmp/truth ]]
	for capture in "${captures[@]}"; do
		list_packets "$capture"
	done | diff - "$tmp/truth" | head
}

tap_main "$@"
