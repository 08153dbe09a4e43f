#include "hid.h"

#include <util/atomic.h>

namespace {

// A report that the PC has not fetched by then is taken back, or it would type a stale key when polling resumes.
constexpr uint8_t STALE_REPORT_MS = 50;
constexpr uint8_t POLL_INTERVAL_MS = 1;

// From HID 1.11, sections 7.1 and 7.2.
constexpr uint8_t HID_DESCRIPTOR = 0x21;
constexpr uint8_t HID_REPORT_DESCRIPTOR = 0x22;
constexpr uint8_t GET_REPORT = 0x01;
constexpr uint8_t SET_IDLE = 0x0A;
constexpr uint8_t INPUT_REPORT = 0x01;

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
  // Sending while suspended would wake the PC.
  if (usb != USB_CONFIGURED || report_waits || !reports.due || !endpoint_is_empty()) return;

  Report report;
  const uint8_t length = reports_next(&reports, &report);
  USB_Send(pluggedEndpoint | TRANSFER_RELEASE, &report, length);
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

void Hid::withdraw_report() {
  UERST = _BV(pluggedEndpoint);
  UERST = 0;
  report_waits = false;
  reports_restart(&reports);
}

int Hid::getInterface(uint8_t *interface_count) {
  *interface_count += 1;
  const struct {
    InterfaceDescriptor interface;
    uint8_t hid[9];
    EndpointDescriptor endpoint;
  } descriptors = {
      D_INTERFACE(pluggedInterface, 1, USB_DEVICE_CLASS_HUMAN_INTERFACE, 0, 0),
      // HID 1.11, no country, one report descriptor.
      {9, HID_DESCRIPTOR, 0x11, 0x01, 0, 1, HID_REPORT_DESCRIPTOR, lowByte(REPORT_DESCRIPTOR_BYTES),
       highByte(REPORT_DESCRIPTOR_BYTES)},
      D_ENDPOINT(USB_ENDPOINT_IN(pluggedEndpoint), USB_ENDPOINT_TYPE_INTERRUPT, USB_EP_SIZE, POLL_INTERVAL_MS),
  };
  return USB_SendControl(0, &descriptors, sizeof descriptors);
}

int Hid::getDescriptor(USBSetup &request) {
  if (request.bmRequestType != REQUEST_DEVICETOHOST_STANDARD_INTERFACE || request.wIndex != pluggedInterface) return 0;
  if (request.wValueH != HID_REPORT_DESCRIPTOR) return 0;
  driver_is_new = true;
  return USB_SendControl(TRANSFER_PGM, REPORT_DESCRIPTOR, REPORT_DESCRIPTOR_BYTES);
}

bool Hid::setup(USBSetup &request) {
  if (request.wIndex != pluggedInterface) return false;
  if (request.bmRequestType == REQUEST_HOSTTODEVICE_CLASS_INTERFACE) return request.bRequest == SET_IDLE;
  if (request.bmRequestType != REQUEST_DEVICETOHOST_CLASS_INTERFACE) return false;
  if (request.bRequest != GET_REPORT || request.wValueH != INPUT_REPORT) return false;
  Report report;
  const uint8_t length = report_of(&reports.wanted, request.wValueL, &report);
  return length > 0 && USB_SendControl(0, &report, length) >= 0;
}
