# SPDX-License-Identifier: GPL-2.0
VERSION := 0.1.0
BUILD ?= build
CLANG ?= clang
BPFTOOL ?= $(shell PATH="$$PATH:/usr/sbin" command -v bpftool)

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Werror
INCLUDES := -Iinclude -Ibpf -Ikmod -Iuser -isystem $(BUILD)/skel
ALL_CFLAGS = -std=gnu11 -D_GNU_SOURCE -DDSW_VERSION='"$(VERSION)"' -pthread \
	-fno-strict-aliasing $(WARNINGS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS)
BPF_CFLAGS = -target bpf -mcpu=v3 -std=gnu11 -O2 -g -fno-strict-aliasing \
	$(WARNINGS) -Iinclude -Ibpf \
	-D__TARGET_ARCH_$(shell uname -m | sed 's/x86_64/x86/;s/aarch64/arm64/') \
	-idirafter /usr/include/$(shell $(CC) -print-multiarch)
LDLIBS += -Wl,--as-needed -lbpf -lpcap -lz -lncursesw -ltinfo -lmicrohttpd -lm

MAINS := $(wildcard user/*.c)
SOURCES := $(wildcard user/*/*.c user/*/*/*.c kmod/root/*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/obj/%.o)
SKELETONS := $(patsubst bpf/%.bpf.c,$(BUILD)/skel/%.skel.h,$(wildcard bpf/*.bpf.c))

all: $(BUILD)/libdsw.a $(MAINS:user/%.c=$(BUILD)/%)

$(BUILD)/bpf/%.bpf.o: bpf/%.bpf.c
	@mkdir -p $(@D)
	$(CLANG) $(BPF_CFLAGS) -MMD -c $< -o $@

$(BUILD)/skel/%.skel.h: $(BUILD)/bpf/%.bpf.o
	@mkdir -p $(@D)
	$(BPFTOOL) gen skeleton $< name dsw_$*_bpf > $@

$(BUILD)/obj/%.o: %.c | $(SKELETONS)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MD -MP -c $< -o $@

$(BUILD)/libdsw.a: $(OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(MAINS:user/%.c=$(BUILD)/%): $(BUILD)/%: $(BUILD)/obj/user/%.o $(BUILD)/libdsw.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LDLIBS) -o $@

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj $(BUILD)/bpf -name '*.d' 2>/dev/null)
.PHONY: all clean
.SECONDARY:
.DELETE_ON_ERROR:
