#include "hid.h"

namespace {

constexpr uint8_t POLL_INTERVAL_MS = 1;

// From HID 1.11, sections 7.1 and 7.2.
constexpr uint8_t HID_DESCRIPTOR = 0x21;
constexpr uint8_t HID_REPORT_DESCRIPTOR = 0x22;
constexpr uint8_t GET_REPORT = 0x01;
constexpr uint8_t GET_IDLE = 0x02;
constexpr uint8_t SET_IDLE = 0x0A;
constexpr uint8_t INPUT_REPORT = 0x01;
constexpr uint8_t ALL_REPORTS = 0;

}  // namespace

void Hid::start(uint8_t interface_number, bool with_joypad) {
  interface = interface_number;
  reports.joypad_left_out = !with_joypad;
}

void Hid::send(uint8_t usb_state, uint32_t now_ms) {
  if (endpoint.withdraw_stale(usb_state, now_ms) || usb_state != USB_CONFIGURED || driver_is_new) {
    driver_is_new = false;
    reports_restart(&reports);
  }
  if (usb_state == USB_UNCONFIGURED) set_idle(ALL_REPORTS, 0);
  if (usb_state != USB_CONFIGURED || !reports.due || !endpoint.is_free()) return;

  Report report;
  const uint8_t length = reports_next(&reports, &report);
  if (length > 0) endpoint.load(&report, length, now_ms);
}

uint16_t Hid::report_descriptor_bytes() const {
  return reports.joypad_left_out ? KEYBOARD_AND_MOUSE_BYTES : REPORT_DESCRIPTOR_BYTES;
}

int Hid::send_hid_descriptor() const {
  const uint16_t bytes = report_descriptor_bytes();
  // HID 1.11, no country, one report descriptor.
  const uint8_t descriptor[] = {9, HID_DESCRIPTOR, 0x11, 0x01, 0, 1, HID_REPORT_DESCRIPTOR, lowByte(bytes), highByte(bytes)};
  return USB_SendControl(0, descriptor, sizeof descriptor);
}

int Hid::describe(uint8_t *interface_count) const {
  *interface_count += 1;
  const InterfaceDescriptor head = D_INTERFACE(interface, 1, USB_DEVICE_CLASS_HUMAN_INTERFACE, 0, 0);
  const EndpointDescriptor in =
      D_ENDPOINT(USB_ENDPOINT_IN(endpoint.number), USB_ENDPOINT_TYPE_INTERRUPT, USB_EP_SIZE, POLL_INTERVAL_MS);
  if (USB_SendControl(0, &head, sizeof head) < 0 || send_hid_descriptor() < 0) return -1;
  return USB_SendControl(0, &in, sizeof in);
}

int Hid::send_descriptor(const USBSetup &request) {
  if (request.bmRequestType != REQUEST_DEVICETOHOST_STANDARD_INTERFACE || request.wIndex != interface) return 0;
  if (request.wValueH == HID_DESCRIPTOR) return send_hid_descriptor();
  if (request.wValueH != HID_REPORT_DESCRIPTOR) return 0;
  driver_is_new = true;
  return USB_SendControl(TRANSFER_PGM, REPORT_DESCRIPTOR, report_descriptor_bytes());
}

bool Hid::serve(const USBSetup &request) {
  if (request.wIndex != interface) return false;
  const uint8_t id = request.wValueL;
  if (id > REPORT_KINDS || (id == REPORT_JOYPAD && reports.joypad_left_out)) return false;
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
