// An interrupt IN endpoint that never waits. The core's USB_Send waits up to 250 ms for a PC that is not polling, and
// would wake one that had fallen asleep since we last looked.
#pragma once
#include <stdint.h>

class InEndpoint {
 public:
  explicit constexpr InEndpoint(uint8_t number) : number(number) {}

  // Takes back a report that the PC has left waiting too long, and says whether it did. Call it on every pass.
  bool withdraw_stale(uint8_t usb_state, uint32_t now_ms);
  bool is_free() const { return !report_waits && is_empty(); }
  void load(const void *report, uint8_t length, uint32_t now_ms);

  const uint8_t number;

 private:
  bool is_empty() const;

  bool report_waits = false;
  uint32_t loaded_ms = 0;
};
