# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# A guest's files: Debian's programs, with busybox for all the rest.

PROGRAMS=(bash dash jq ip tc ss ethtool bpftool strace tmux kmod mawk grep sed
	find xargs cmp diff tar gzip setpriv unshare nsenter taskset chrt setsid
	prlimit flock mount umount rtcwake ps base64 basename cat chmod chown comm
	cp cut date dd dirname env head id ln ls mkdir mkfifo mktemp mv nice
	nproc od readlink realpath rm seq sleep sort stat stdbuf stty tail tee
	timeout touch tr true uname uniq wc iconv split md5sum xz zstd)
# Without ld.so.cache, every program would start with a search for its libraries.
FILES=(/usr/libexec/coreutils/libstdbuf.so /usr/lib/locale/C.utf8 /etc/ld.so.cache
	/lib/terminfo /etc/services /etc/protocols /etc/iproute2
	/usr/share/zoneinfo/{Europe/Berlin,America/New_York,Asia/Tokyo})

# Copies to the current directory the libraries that the arguments need and that
# $base does not have.
copy_libraries() {
	local library

	for library in $(libraries "$@"); do
		[[ ${base-} && -e $base/root$library ]] ||
			install -D "$DSW_ROOT$library" ".$library"
	done
}

build_base() {
	local file applet

	rm -rf root
	mkdir -p root/{dev,etc,proc,root,run,sys,usr/bin,var} root/tmp
	cd root || return
	chmod 1777 tmp
	cp -L "$@" usr/bin
	copy_libraries "$@"
	for file in "${FILES[@]}"; do
		[[ ! -e $DSW_ROOT$file ]] || env -C "$DSW_ROOT/" cp --parents -r ".$file" "$PWD"
	done
	# One file to open, in place of twelve.
	localedef --quiet --prefix="$PWD" --add-to-archive usr/lib/locale/C.utf8
	ln -s usr/bin bin
	ln -s usr/bin sbin
	ln -s bin usr/sbin
	ln -s ../run var/run
	ln -s dash usr/bin/sh
	ln -s mawk usr/bin/awk
	for applet in insmod rmmod lsmod modinfo modprobe; do
		ln -s kmod "usr/bin/$applet"
	done
	for applet in $(busybox --list); do
		[[ -e usr/bin/$applet ]] || ln -s busybox "usr/bin/$applet"
	done
	printf '%s\n' root:x:0:0::/root:/bin/bash \
		nobody:x:65534:65534::/:/bin/false >etc/passwd
	printf '%s\n' root:x:0: nogroup:x:65534: >etc/group
	echo '127.0.0.1 localhost' >etc/hosts
	echo "hosts: files" >etc/nsswitch.conf
	pack >../base.cpio
}

# Sets $base to the cached directory, named after all that went into it.
prepare_base() {
	local paths id

	paths=$(guest_programs busybox "${PROGRAMS[@]}" && type -P cpio qemu-system-x86_64) ||
		die "programs for the guest are missing; run:" \
			"sudo packaging/install-packages build guest"
	mapfile -t paths < <(head -n -2 <<<"$paths")
	id=$(stat -L -c '%n %s %Y' "${paths[@]}" /lib64/ld-linux-x86-64.so.2 |
		cat - "$VM/initramfs.sh" | cksum)
	cached "guest-${id%% *}" build_base "${paths[@]}"
	base=$CACHE/guest-${id%% *}
}
