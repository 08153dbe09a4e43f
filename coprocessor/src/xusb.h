// The Xbox pad: a wired game controller as in Microsoft's [MS-XUSBI], whose tables the comments name.
#pragma once
#include <USBAPI.h>

#include "endpoint.h"
#include "messages.h"

class Xusb {
 public:
  // It has the serial port's first interface and first two endpoints.
  static constexpr uint8_t INTERFACE = 0, IN_ENDPOINT = 1, OUT_ENDPOINT = 2;

  void want(const HidState &state);

  // Hands the PC at most one report, and never waits.
  void send(uint8_t usb_state, uint32_t now_ms);

  // Takes a rumble or LED report off the PC's hands. There is no motor or ring of lights to give it to.
  void drain_output();

  // These run in the core's interrupt, and answer as a PluggableUSBModule does.
  int describe(uint8_t *interface_count) const;
  int send_descriptor(const USBSetup &request) const;
  bool serve(const USBSetup &request) const;

 private:
  InEndpoint endpoint{IN_ENDPOINT};
  HidState wanted = {};
  bool due = false;
};
