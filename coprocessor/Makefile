# Builds build/holoseat.elf and build/holoseat.hex for the Adafruit Feather 32u4. See docs/firmware.md.

.DEFAULT_GOAL := build/holoseat.hex

ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
USB_VID ?= 0x239A
USB_PID ?= 0x800C

# The bootloader starts at 0x7000, and looks for its key at 0x0800, which variables must stay below.
FLASH_BYTES := 28672
STATIC_RAM_BYTES := 1792

CORE := $(ARDUINO)/cores/arduino
ifneq ($(MAKECMDGOALS),clean)
ifeq ($(and $(shell command -v avr-g++),$(wildcard $(CORE)/USBCore.cpp)),)
$(error avr-g++ or the Arduino core is missing. Run: sudo apt-get install gcc-avr avr-libc arduino-core-avr)
endif
is_id = $(shell echo '$(1)' | grep -Ex '0[xX][0-9a-fA-F]{1,4}|[1-9][0-9]{0,4}')
$(foreach id,USB_VID USB_PID,$(if $(call is_id,$($(id))),,$(error $(id) is "$($(id))". Write it like 0x800C)))
endif

# The Feather has the Leonardo's pin map, at half its clock.
BOARD := -mmcu=atmega32u4 -DF_CPU=8000000UL -DUSB_VID=$(USB_VID) -DUSB_PID=$(USB_PID) \
  -DUSB_MANUFACTURER='"Holoseat"' -DUSB_PRODUCT='"Holoseat"' -DUSB_CONFIG_POWER=100
FLAGS := $(BOARD) -O2 -flto -MMD -I$(CORE) -I$(ARDUINO)/variants/leonardo
CC := avr-gcc -std=gnu11
CXX := avr-g++ -std=gnu++11 -fno-exceptions -fno-threadsafe-statics

OURS := $(patsubst src/%,build/%.o,$(sort $(wildcard src/*.c src/*.cpp)))
THEIRS := $(patsubst %,build/core/%.o,CDC.cpp HardwareSerial.cpp HardwareSerial1.cpp PluggableUSB.cpp Print.cpp \
  USBCore.cpp abi.cpp hooks.c wiring.c wiring_digital.c)
$(OURS): FLAGS += -Wall -Wextra -Werror
build/core/USBCore.cpp.o: FLAGS += -include src/core-patch.h
$(OURS) $(THEIRS): Makefile

MAKEFLAGS += --silent
.DELETE_ON_ERROR:
.PHONY: clean always

build/holoseat.hex: build/holoseat.elf
	avr-objcopy -O ihex -j .text -j .data $< $@

build/holoseat.elf: $(OURS) $(THEIRS)
	$(CC) -mmcu=atmega32u4 -O2 -flto -Wl,--gc-sections -o $@ $^
	avr-size $@ | awk 'NR == 2 { flash = $$1 + $$2; ram = $$2 + $$3 } END { \
	  printf "$@: %d of $(FLASH_BYTES) bytes of flash, %d of $(STATIC_RAM_BYTES) bytes of static RAM\n", flash, ram; \
	  exit !(flash > 0 && flash <= $(FLASH_BYTES) && ram <= $(STATIC_RAM_BYTES)) }'

build/%.c.o: src/%.c build/flags
	$(CC) $(FLAGS) -c -o $@ $<
build/%.cpp.o: src/%.cpp build/flags
	$(CXX) $(FLAGS) -c -o $@ $<
build/core/%.c.o: $(CORE)/%.c build/flags
	$(CC) $(FLAGS) -c -o $@ $<
build/core/%.cpp.o: $(CORE)/%.cpp build/flags
	$(CXX) $(FLAGS) -c -o $@ $<

# Rewritten only when it changes, so that another USB id, compiler or set of sources rebuilds everything.
SETTINGS = $(ARDUINO) $(BOARD) $(OURS) $(shell avr-gcc -dumpversion)
build/flags: always
	mkdir -p build/core
	echo $(SETTINGS) | cmp -s - $@ || echo $(SETTINGS) >$@

# A dependency file may name a header that has gone since.
src/%.h: ;

clean:
	rm -rf build

-include $(wildcard build/*.d build/core/*.d)
