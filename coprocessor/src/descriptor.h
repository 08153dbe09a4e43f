// The three input reports, and the HID report descriptor that tells the PC their layout.
#pragma once
#include <stdint.h>

enum { REPORT_KEYBOARD = 1, REPORT_MOUSE, REPORT_JOYPAD, REPORT_KINDS = REPORT_JOYPAD };

#define HAT_CENTRED 8

typedef struct __attribute__((packed)) {
  uint8_t id;
  union {
    struct __attribute__((packed)) {
      uint8_t modifiers;
      uint8_t reserved;
      uint8_t keys[6];
    } keyboard;
    struct __attribute__((packed)) {
      uint8_t buttons;
      int16_t motion[2];
    } mouse;
    struct __attribute__((packed)) {
      uint16_t buttons;
      uint8_t hat;
      int16_t axes[6];
    } joypad;
  };
} Report;

extern const uint8_t REPORT_DESCRIPTOR[];  // In flash.
extern const uint16_t REPORT_DESCRIPTOR_BYTES;
extern const uint16_t KEYBOARD_AND_MOUSE_BYTES;  // Its first part.
