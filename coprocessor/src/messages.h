// The two messages of the link, as they lie on the wire (little-endian). gateway/outputs/feather/messages.ts is their twin.
#pragma once
#include <stdint.h>

#define LINK_BAUD 250000
#define LINK_VERSION 1
#ifndef FIRMWARE_VERSION
#define FIRMWARE_VERSION {1, 1, 0}
#endif

#define KIND_STATE 0x53
#define KIND_STATUS 0x46
#define NO_SESSION 0

enum { LED_OFF, LED_ON, LED_BLINK };
enum { JOYPAD_HID, JOYPAD_XBOX, JOYPAD_UNCHANGED };
enum { USB_UNCONFIGURED, USB_CONFIGURED, USB_SUSPENDED };
enum { DPAD_UP = 1, DPAD_DOWN = 2, DPAD_LEFT = 4, DPAD_RIGHT = 8 };
enum { X_AXIS, Y_AXIS, LEFT_TRIGGER_AXIS, RX_AXIS, RY_AXIS, RIGHT_TRIGGER_AXIS };

// All zeros is at rest.
typedef struct __attribute__((packed)) {
  uint8_t modifiers;
  uint8_t keys[6];
  uint8_t mouse_buttons;
  int16_t mouse_speed[2];  // X and Y, in counts a second.
  uint16_t pad_buttons;
  uint8_t dpad;
  int16_t axes[6];  // X, Y, Z, Rx, Ry, Rz.
} HidState;

typedef struct __attribute__((packed)) {
  uint8_t link_version;
  uint8_t kind;
  uint8_t sequence;
  uint16_t session;
  uint32_t ticket;
  uint8_t led : 4;  // The low bits.
  uint8_t joypad : 4;
  HidState hid;  // Zeros at its end may be left out.
} StateMessage;

typedef struct __attribute__((packed)) {
  // These three keep their places in every link version, so that any gateway can name a mismatch.
  uint8_t link_version;
  uint8_t kind;
  uint8_t firmware_version[3];

  uint8_t sequence;
  uint16_t session;
  uint32_t ticket;
  uint8_t refused;
  uint8_t usb;
  uint8_t button_count;
  uint8_t button_history;
  uint16_t bad_frames;
} StatusMessage;
