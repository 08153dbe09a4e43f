// The PC: a USB host that enumerates the Feather and polls its HID endpoint.
#pragma once
#include <stdbool.h>
#include <stdint.h>

#define SETUP_BYTES 8

extern bool polling;

void usb_open(void);

// One USB frame; call it every millisecond. Gives whether the Feather had a report.
bool usb_frame(void);

// The host forgets the device, and enumerates it again once it is attached.
void usb_detach(void);
void usb_suspend(bool suspend);

// A control transfer. `data` holds what goes out or takes what comes in. Gives the count, or -1 for a stall.
int usb_control(uint8_t setup[SETUP_BYTES], uint8_t *data);
