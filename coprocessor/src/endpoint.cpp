#include "endpoint.h"

#include <avr/io.h>
#include <util/atomic.h>

#include "messages.h"

namespace {

// A report that the PC has not fetched by then is taken back, or it would type a stale key when polling resumes.
constexpr uint8_t STALE_REPORT_MS = 50;
// Clears TXINI and FIFOCON, with the same value as the core writes.
constexpr uint8_t RELEASE_BANK = _BV(RWAL) | _BV(NAKOUTI) | _BV(RXSTPI) | _BV(STALLEDI);

}  // namespace

bool InEndpoint::withdraw_stale(uint8_t usb_state, uint32_t now_ms) {
  if (report_waits) report_waits = usb_state != USB_UNCONFIGURED && !is_empty();
  if (!report_waits || now_ms - loaded_ms < STALE_REPORT_MS) return false;
  UERST = _BV(number);
  UERST = 0;
  report_waits = false;
  return true;
}

// The endpoint has two banks. Using one at a time keeps an old report from queueing ahead of a new one.
bool InEndpoint::is_empty() const {
  bool empty = false;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    UENUM = number;
    empty = (UEINTX & _BV(FIFOCON)) && !(UESTA0X & (_BV(NBUSYBK1) | _BV(NBUSYBK0)));
  }
  return empty;
}

void InEndpoint::load(const void *report, uint8_t length, uint32_t now_ms) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    UENUM = number;
    for (uint8_t i = 0; i < length; i++) UEDATX = static_cast<const uint8_t *>(report)[i];
    UEINTX = RELEASE_BANK;
  }
  report_waits = true;
  loaded_ms = now_ms;
}
