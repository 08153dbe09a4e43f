# The rig's programs. build.js runs this on demand.
CFLAGS := -std=gnu11 -D_GNU_SOURCE -O2 -Wall -Wextra -Werror -I.
SHARED := control.c control.h

build/feather: $(wildcard feather/*) $(SHARED)
	mkdir -p build
	$(CC) $(CFLAGS) -isystem /usr/include/simavr -o $@ $(filter %.c,$^) -lsimavr

build/gpio: $(wildcard gpio/*) $(SHARED)
	mkdir -p build
	$(CC) $(CFLAGS) -DFUSE_USE_VERSION=31 -o $@ $(filter %.c,$^) $(shell pkg-config --cflags --libs fuse3)

build/gpio-chardev.so: gpio-chardev/kernel.c
	mkdir -p build
	$(CC) $(CFLAGS) -shared -fPIC -o $@ $^
