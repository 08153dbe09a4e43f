// Takes the place of avr-libc's header, whose two functions are AVR assembly.
#pragma once
#include <stdint.h>

// Tracing this loop would take most of the fuzzer's time.
__attribute__((no_sanitize("coverage", "undefined")))
static inline uint16_t reflected_crc(uint16_t polynomial, uint16_t crc, uint8_t byte) {
  crc ^= byte;
  for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
  return crc;
}

#define _crc_ccitt_update(crc, byte) reflected_crc(0x8408, crc, byte)
#define _crc16_update(crc, byte) reflected_crc(0xA001, crc, byte)
