// The HID interface, plugged into the Arduino core's USB stack. The core's own HID class waits up to 250 ms for a PC
// that is not polling, and cannot answer GET_REPORT.
#pragma once
#include <PluggableUSB.h>

extern "C" {
#include "reports.h"
}

class Hid : public PluggableUSBModule {
 public:
  Hid() : PluggableUSBModule(1, 1, &endpoint_type) {}

  // USB_UNCONFIGURED, USB_CONFIGURED or USB_SUSPENDED.
  uint8_t usb_state() const;

  void want(const HidState &state, uint32_t now_ms) { reports_update(&reports, &state, now_ms); }

  // Hands the PC at most one report, and never waits.
  void send(uint32_t now_ms);

 protected:
  // The core calls these from its interrupt.
  int getInterface(uint8_t *interface_count) override;
  int getDescriptor(USBSetup &request) override;
  bool setup(USBSetup &request) override;

 private:
  bool endpoint_is_empty() const;
  void load_report(const Report &report, uint8_t length);
  void withdraw_report();
  bool get_report(uint8_t id) const;
  bool get_idle(uint8_t id) const;
  bool set_idle(uint8_t id, uint8_t rate);

  uint8_t endpoint_type = EP_TYPE_INTERRUPT_IN;
  volatile bool driver_is_new = false;
  bool report_waits = false;
  uint32_t loaded_ms = 0;
  Reports reports = {};
};
