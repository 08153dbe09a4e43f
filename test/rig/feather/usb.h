// The PC: a USB host that enumerates the Feather and polls its HID endpoint.
#pragma once
#include <stdbool.h>
#include <stdint.h>

#define SETUP_BYTES 8
#define PACKET_BYTES 64

extern bool polling;
// Without it, the Feather only gets a reset and an address, and the rest is left to transfers.h.
extern bool own_host;

void usb_open(void);

// One USB frame; call it every millisecond. Gives whether the Feather had a report.
bool usb_frame(void);

// The host forgets the device, and enumerates it again once it is attached.
void usb_detach(void);
void usb_suspend(bool suspend);

// One packet. `kind` is one of simavr's USB ioctls. Gives the count, or its negative code for NAK or STALL.
int usb_token(uint32_t kind, uint8_t endpoint, uint8_t *bytes, int count);

// A control transfer. `data` holds what goes out or takes what comes in. Gives the count, or -1 for a stall.
int usb_control(uint8_t setup[SETUP_BYTES], uint8_t *data);

// One OUT packet to the Xbox pad. False if it was not taken.
bool usb_write_to_pad(uint8_t *bytes, int count);
