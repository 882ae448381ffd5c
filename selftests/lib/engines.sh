# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh sets $tmp

# check_engines_agree ROOT OPTION...: BPF sites under ROOT print what native
# ones do for $tmp/log.csv, to the byte, even through the smallest ring.
check_engines_agree() {
	local root=$1 replay=(dswctl replay "$tmp/log.csv" --json --seed 7 "${@:2}")

	"${replay[@]}" >"$tmp/native"
	"${replay[@]}" --engine bpf --root "$root" --ring-size "$(page_size)" >"$tmp/bpf"
	grep -q 'heavy","estimate"' "$tmp/native"
	grep -q "\"root\":\"$root\"" "$tmp/bpf"
	sed "s/\"root\":\"$root\"/\"root\":\"user\"/" "$tmp/bpf" | cmp - "$tmp/native"
}
