// The Feather board around simavr's ATmega32u4: power, clock, button and LED.
#pragma once
#include <sim_avr.h>
#include <stdbool.h>

#include "control.h"

extern avr_t *avr;
extern bool powered;
extern int64_t emulated_ns;  // Runs on through resets and power cuts.
extern uint8_t chip_serial[10];

void board_load(const char *elf_path);
void board_run(int64_t duration_ns);
void board_power(bool on);
void board_button(bool closed);

// Sends the program into an endless loop.
void board_hang(void);

// An event with the emulated time, then bytes in hex.
void emit_bytes(const char *name, const void *bytes, size_t count);
void emit_flag(const char *name, bool flag);
