// The USB device in its two modes: a serial port and HID with a joypad, or an Xbox pad and HID without one.
#pragma once
#include "messages.h"

// Joins the bus in the mode that it last had.
void usb_start();

// USB_UNCONFIGURED, USB_CONFIGURED or USB_SUSPENDED. The first for the whole of a switch, when no press would arrive.
uint8_t usb_state();

// If this is another mode, the ticks that follow let go of everything, leave the bus and come back in that mode.
void usb_choose_joypad(uint8_t joypad);
void usb_tick(uint32_t now_ms);

void usb_want(const HidState &state, uint32_t now_ms);

// Hands the PC at most one report on each endpoint, and never waits.
void usb_send(uint32_t now_ms);
