#include "hid.h"

#include <avr/boot.h>
#include <util/atomic.h>

namespace {

// A report that the PC has not fetched by then is taken back, or it would type a stale key when polling resumes.
constexpr uint8_t STALE_REPORT_MS = 50;
constexpr uint8_t POLL_INTERVAL_MS = 1;
// Clears TXINI and FIFOCON, with the same value as the core writes.
constexpr uint8_t RELEASE_BANK = _BV(RWAL) | _BV(NAKOUTI) | _BV(RXSTPI) | _BV(STALLEDI);

// From HID 1.11, sections 7.1 and 7.2.
constexpr uint8_t HID_DESCRIPTOR = 0x21;
constexpr uint8_t HID_REPORT_DESCRIPTOR = 0x22;
constexpr uint8_t GET_REPORT = 0x01;
constexpr uint8_t GET_IDLE = 0x02;
constexpr uint8_t SET_IDLE = 0x0A;
constexpr uint8_t INPUT_REPORT = 0x01;
constexpr uint8_t ALL_REPORTS = 0;

// Where the chip's signature row holds the number that its maker gave it.
constexpr uint8_t SERIAL_ADDRESS = 0x0E;
constexpr uint8_t SERIAL_DIGITS = 20;

// The core's own way to a serial number has room for only 19 digits.
int send_serial_number() {
  struct {
    uint8_t length, type;
    uint16_t digits[SERIAL_DIGITS];
  } text = {sizeof text, USB_STRING_DESCRIPTOR_TYPE, {}};
  for (uint8_t i = 0; i < SERIAL_DIGITS; i++) {
    const uint8_t byte = boot_signature_byte_get(SERIAL_ADDRESS + i / 2);
    const uint8_t digit = i % 2 ? byte & 0x0F : byte >> 4;
    text.digits[i] = digit < 10 ? '0' + digit : 'A' + digit - 10;
  }
  return USB_SendControl(0, &text, sizeof text);
}

int send_hid_descriptor() {
  // HID 1.11, no country, one report descriptor.
  const uint8_t descriptor[] = {9, HID_DESCRIPTOR, 0x11, 0x01, 0, 1, HID_REPORT_DESCRIPTOR,
                                lowByte(REPORT_DESCRIPTOR_BYTES), highByte(REPORT_DESCRIPTOR_BYTES)};
  return USB_SendControl(0, descriptor, sizeof descriptor);
}

}  // namespace

uint8_t Hid::usb_state() const {
  if (!USBDevice.configured()) return USB_UNCONFIGURED;
  return USBDevice.isSuspended() ? USB_SUSPENDED : USB_CONFIGURED;
}

void Hid::send(uint32_t now_ms) {
  const uint8_t usb = usb_state();
  if (report_waits) report_waits = usb != USB_UNCONFIGURED && !endpoint_is_empty();
  if (report_waits && now_ms - loaded_ms >= STALE_REPORT_MS) withdraw_report();
  if (usb != USB_CONFIGURED || driver_is_new) {
    driver_is_new = false;
    reports_restart(&reports);
  }
  if (usb == USB_UNCONFIGURED) set_idle(ALL_REPORTS, 0);
  if (usb != USB_CONFIGURED || report_waits || !reports.due || !endpoint_is_empty()) return;

  Report report;
  const uint8_t length = reports_next(&reports, &report);
  load_report(report, length);
  report_waits = true;
  loaded_ms = now_ms;
}

// The endpoint has two banks. Using one at a time keeps an old report from queueing ahead of a new one.
bool Hid::endpoint_is_empty() const {
  bool empty = false;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    UENUM = pluggedEndpoint;
    empty = (UEINTX & _BV(FIFOCON)) && !(UESTA0X & (_BV(NBUSYBK1) | _BV(NBUSYBK0)));
  }
  return empty;
}

// The core's USB_Send would wake a PC that had fallen asleep since we last looked.
void Hid::load_report(const Report &report, uint8_t length) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    UENUM = pluggedEndpoint;
    for (uint8_t i = 0; i < length; i++) UEDATX = reinterpret_cast<const uint8_t *>(&report)[i];
    UEINTX = RELEASE_BANK;
  }
}

void Hid::withdraw_report() {
  UERST = _BV(pluggedEndpoint);
  UERST = 0;
  report_waits = false;
  reports_restart(&reports);
}

int Hid::getInterface(uint8_t *interface_count) {
  *interface_count += 1;
  const InterfaceDescriptor interface = D_INTERFACE(pluggedInterface, 1, USB_DEVICE_CLASS_HUMAN_INTERFACE, 0, 0);
  const EndpointDescriptor endpoint =
      D_ENDPOINT(USB_ENDPOINT_IN(pluggedEndpoint), USB_ENDPOINT_TYPE_INTERRUPT, USB_EP_SIZE, POLL_INTERVAL_MS);
  if (USB_SendControl(0, &interface, sizeof interface) < 0 || send_hid_descriptor() < 0) return -1;
  return USB_SendControl(0, &endpoint, sizeof endpoint);
}

int Hid::getDescriptor(USBSetup &request) {
  const bool wants_serial_number = request.wValueH == USB_STRING_DESCRIPTOR_TYPE && request.wValueL == ISERIAL;
  if (wants_serial_number) return send_serial_number();
  if (request.bmRequestType != REQUEST_DEVICETOHOST_STANDARD_INTERFACE || request.wIndex != pluggedInterface) return 0;
  if (request.wValueH == HID_DESCRIPTOR) return send_hid_descriptor();
  if (request.wValueH != HID_REPORT_DESCRIPTOR) return 0;
  driver_is_new = true;
  return USB_SendControl(TRANSFER_PGM, REPORT_DESCRIPTOR, REPORT_DESCRIPTOR_BYTES);
}

bool Hid::setup(USBSetup &request) {
  if (request.wIndex != pluggedInterface) return false;
  const uint8_t id = request.wValueL;
  if (id > REPORT_KINDS) return false;
  if (request.bmRequestType == REQUEST_HOSTTODEVICE_CLASS_INTERFACE) {
    return request.bRequest == SET_IDLE && set_idle(id, request.wValueH);
  }
  if (request.bmRequestType != REQUEST_DEVICETOHOST_CLASS_INTERFACE) return false;
  if (request.bRequest == GET_IDLE) return get_idle(id);
  return request.bRequest == GET_REPORT && request.wValueH == INPUT_REPORT && get_report(id);
}

bool Hid::get_report(uint8_t id) const {
  Report report;
  const uint8_t length = report_of(&reports.wanted, id, &report);
  return length > 0 && USB_SendControl(0, &report, length) >= 0;
}

// Asked about all reports at once, it answers for the first.
bool Hid::get_idle(uint8_t id) const {
  return USB_SendControl(0, &reports.idle_rates[id == ALL_REPORTS ? 0 : id - 1], 1) >= 0;
}

bool Hid::set_idle(uint8_t id, uint8_t rate) {
  if (id == ALL_REPORTS) memset(reports.idle_rates, rate, sizeof reports.idle_rates);
  else reports.idle_rates[id - 1] = rate;
  return true;
}
