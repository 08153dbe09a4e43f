# The parts of the firmware that touch no hardware, built for this machine with sanitizers.
SOURCE := ../../../coprocessor/src
FIRMWARE := $(addprefix $(SOURCE)/,framing.c receiver.c reports.c)
CFLAGS := -std=gnu11 -g -O1 -Wall -Wextra -Werror -I. -I$(SOURCE) -fsanitize=address,undefined -fno-sanitize-recover=all
# The version in test/outputs/feather/vectors.json, whose bytes every firmware of this link version must reproduce.
CFLAGS += '-DFIRMWARE_VERSION={1, 0, 0}'

build/fuzz: CFLAGS += -fsanitize=fuzzer
build/%: %.c $(FIRMWARE) $(wildcard $(SOURCE)/*.h util/*.h)
	mkdir -p build
	clang $(CFLAGS) -o $@ $(filter %.c,$^)
