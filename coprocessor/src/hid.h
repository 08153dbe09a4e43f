// The HID interface. The core's own HID class waits for a PC that is not polling, and cannot answer GET_REPORT.
#pragma once
#include <USBAPI.h>

#include "endpoint.h"

extern "C" {
#include "reports.h"
}

class Hid {
 public:
  // Call it while off the bus.
  void start(uint8_t interface_number, bool with_joypad);

  void want(const HidState &state, uint32_t now_ms) { reports_update(&reports, &state, now_ms); }

  // Hands the PC at most one report, and never waits.
  void send(uint8_t usb_state, uint32_t now_ms);

  // These run in the core's interrupt, and answer as a PluggableUSBModule does.
  int describe(uint8_t *interface_count) const;
  int send_descriptor(const USBSetup &request);
  bool serve(const USBSetup &request);

 private:
  uint16_t report_descriptor_bytes() const;
  int send_hid_descriptor() const;
  bool get_report(uint8_t id) const;
  bool get_idle(uint8_t id) const;
  bool set_idle(uint8_t id, uint8_t rate);

  // The first that the core leaves free.
  InEndpoint endpoint{CDC_FIRST_ENDPOINT + CDC_ENPOINT_COUNT};
  uint8_t interface = 0;
  volatile bool driver_is_new = false;
  Reports reports = {};
};
