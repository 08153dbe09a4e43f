#include "watchdog.h"

#include <Arduino.h>
#include <avr/wdt.h>

namespace {

volatile uint16_t &word_at(uint16_t address) { return *reinterpret_cast<volatile uint16_t *>(address); }

// After a 1200-baud touch the core leaves a key for the bootloader, in one of two places, and counts on the
// watchdog to restart the chip.
bool bootloader_is_wanted() { return word_at(MAGIC_KEY_POS) == MAGIC_KEY || word_at(RAMEND - 1) == MAGIC_KEY; }

}  // namespace

void watchdog_start() {
  MCUSR = 0;
  word_at(MAGIC_KEY_POS) = 0;
  wdt_enable(WDTO_250MS);
}

void watchdog_feed() {
  if (!bootloader_is_wanted()) wdt_reset();
}
