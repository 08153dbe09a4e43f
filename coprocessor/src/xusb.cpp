#include "xusb.h"

#include <stddef.h>
#include <util/atomic.h>

#include "serial-number.h"

namespace {

// Holoseat's own id at pid.codes. Linux's xpad takes any XUSB interface of this vendor, and none of Adafruit's.
constexpr uint16_t VENDOR_ID = 0x1209, PRODUCT_ID = 0xB058;
// Windows asks each release of a product for its OS string only once. So this differs from the 1.00 of the default
// mode, which may be built with the same id, and must rise whenever that string changes.
constexpr uint16_t DEVICE_RELEASE = 0x0110;

constexpr uint8_t PACKET_BYTES = 32;
// Table 48 has 4 ms, which would make this pad slower than the HID one.
constexpr uint8_t IN_INTERVAL_MS = 1, OUT_INTERVAL_MS = 8;
constexpr uint8_t INPUT_REPORT_ID = 0x00, LED_REPORT_ID = 0x01, RUMBLE_REPORT_BYTES = 8;
// Clears RXOUTI and FIFOCON, with the same value as the core writes.
constexpr uint8_t RELEASE_BANK = _BV(NAKINI) | _BV(RWAL) | _BV(RXSTPI) | _BV(STALLEDI) | _BV(TXINI);

// Table 29.
constexpr uint8_t VENDOR_READ = REQUEST_DEVICETOHOST | REQUEST_VENDOR | REQUEST_DEVICE;
constexpr uint8_t GET_DEVICE_ID = 0x01, GET_REPORT = 0x01, SET_REPORT = 0x09;
constexpr uint8_t INPUT_REPORT = 0x01, OUTPUT_REPORT = 0x02;
constexpr uint8_t OS_STRING_INDEX = 0xEE, COMPATIBLE_ID_INDEX = 0x04;
constexpr uint8_t GET_OS_FEATURE = 0x90;  // Ours to choose: the OS string tells it to Windows.

// Table 53.
struct PadReport {
  uint8_t id, length;
  uint16_t buttons;
  uint8_t left_trigger, right_trigger;
  int16_t left_x, left_y, right_x, right_y;
  uint8_t reserved[6];
};

// Table 13 has class 0xFF, under which Windows would not split the device, and the keyboard would get no driver.
const DeviceDescriptor DEVICE PROGMEM =
    D_DEVICE(0, 0, 0, USB_EP_SIZE, VENDOR_ID, PRODUCT_ID, DEVICE_RELEASE, IMANUFACTURER, IPRODUCT, ISERIAL, 1);

// Tables 46 to 49.
const struct {
  InterfaceDescriptor interface;
  uint8_t reports[17];
  EndpointDescriptor in, out;
} FUNCTION PROGMEM = {
    D_INTERFACE(Xusb::INTERFACE, 2, 0xFF, 0x5D, 0x01),
    {17, 0x21, 0x00, 0x01, 0x01,  // XUSB 1.00, a game controller.
     0x25, USB_ENDPOINT_IN(Xusb::IN_ENDPOINT), sizeof(PadReport), 0, 0, 0, 0,
     0x13, USB_ENDPOINT_OUT(Xusb::OUT_ENDPOINT), RUMBLE_REPORT_BYTES, 0, 0},
    D_ENDPOINT(USB_ENDPOINT_IN(Xusb::IN_ENDPOINT), USB_ENDPOINT_TYPE_INTERRUPT, PACKET_BYTES, IN_INTERVAL_MS),
    D_ENDPOINT(USB_ENDPOINT_OUT(Xusb::OUT_ENDPOINT), USB_ENDPOINT_TYPE_INTERRUPT, PACKET_BYTES, OUT_INTERVAL_MS),
};

// Table 18.
const struct {
  uint8_t length, type;
  uint16_t signature[7];
  uint8_t vendor_code, pad;
} OS_STRING PROGMEM = {sizeof OS_STRING, USB_STRING_DESCRIPTOR_TYPE, {'M', 'S', 'F', 'T', '1', '0', '0'}, GET_OS_FEATURE, 0};

// Table 19. It claims the pad's interface alone, and leaves the other to the HID driver.
const struct {
  uint32_t length;
  uint16_t version, index;
  uint8_t function_count, reserved[7];
  uint8_t first_interface, interface_count;
  char id[8], sub_id[8];
  uint8_t padding[6];
} COMPATIBLE_ID PROGMEM = {sizeof COMPATIBLE_ID, 0x0100, COMPATIBLE_ID_INDEX, 1, {}, Xusb::INTERFACE, 1, "XUSB10", "", {}};

// Table 54. Its bits 0 to 3 are the d-pad, in the link's order.
enum : uint16_t {
  NO_PLACE = 0, START = 0x10, BACK = 0x20, LEFT_STICK = 0x40, RIGHT_STICK = 0x80, LB = 0x100, RB = 0x200, GUIDE = 0x400,
  A = 0x1000, B = 0x2000, X = 0x4000, Y = 0x8000,
};
// Buttons 1 to 15, in the places where SDL finds them on the HID joypad.
const uint16_t PLACES[] = {
    A, B, NO_PLACE, X, Y, NO_PLACE, LB, RB, NO_PLACE, NO_PLACE, BACK, START, GUIDE, LEFT_STICK, RIGHT_STICK,
};

uint16_t buttons_of(const HidState &state) {
  uint16_t buttons = 0, held = state.pad_buttons;
  for (const uint16_t place : PLACES) {
    if (!held) break;
    if (held & 1) buttons |= place;
    held >>= 1;
  }
  // Opposite directions cancel, as on a hat.
  constexpr uint8_t UP_DOWN = DPAD_UP | DPAD_DOWN, LEFT_RIGHT = DPAD_LEFT | DPAD_RIGHT;
  if ((state.dpad & UP_DOWN) != UP_DOWN) buttons |= state.dpad & UP_DOWN;
  if ((state.dpad & LEFT_RIGHT) != LEFT_RIGHT) buttons |= state.dpad & LEFT_RIGHT;
  return buttons;
}

uint8_t trigger_of(int16_t axis) { return axis > 0 ? axis >> 7 : 0; }

// Down is positive on the link, and up in XUSB.
int16_t upward(int16_t axis) { return axis < -0x7FFF ? 0x7FFF : -axis; }

PadReport report_of(const HidState &state) {
  return {INPUT_REPORT_ID, sizeof(PadReport), buttons_of(state),
          trigger_of(state.axes[LEFT_TRIGGER_AXIS]), trigger_of(state.axes[RIGHT_TRIGGER_AXIS]),
          state.axes[X_AXIS], upward(state.axes[Y_AXIS]), state.axes[RX_AXIS], upward(state.axes[RY_AXIS]), {}};
}

template <typename Descriptor>
int send_from_flash(const Descriptor &descriptor) {
  return USB_SendControl(TRANSFER_PGM, &descriptor, sizeof descriptor);
}

}  // namespace

void Xusb::want(const HidState &state) {
  if (memcmp(&state.pad_buttons, &wanted.pad_buttons, sizeof state - offsetof(HidState, pad_buttons)) == 0) return;
  // GET_REPORT must not see half of it.
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { wanted = state; }
  due = true;
}

void Xusb::send(uint8_t usb_state, uint32_t now_ms) {
  if (endpoint.withdraw_stale(usb_state, now_ms) || usb_state != USB_CONFIGURED) due = true;
  if (usb_state != USB_CONFIGURED || !due || !endpoint.is_free()) return;
  const PadReport report = report_of(wanted);
  endpoint.load(&report, sizeof report, now_ms);
  due = false;
}

void Xusb::drain_output() {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    UENUM = OUT_ENDPOINT;
    if (UEINTX & _BV(RXOUTI)) {
      // A driver that has just started sets the player's light, and does not know what is already held.
      if (UEBCLX > 0 && UEDATX == LED_REPORT_ID) due = true;
      UEINTX = RELEASE_BANK;
    }
  }
}

int Xusb::describe(uint8_t *interface_count) const {
  *interface_count += 1;
  return send_from_flash(FUNCTION);
}

int Xusb::send_descriptor(const USBSetup &request) const {
  if (request.wValueH == USB_DEVICE_DESCRIPTOR_TYPE) return send_from_flash(DEVICE);
  const bool wants_os_string = request.wValueH == USB_STRING_DESCRIPTOR_TYPE && request.wValueL == OS_STRING_INDEX;
  return wants_os_string ? send_from_flash(OS_STRING) : 0;
}

bool Xusb::serve(const USBSetup &request) const {
  const auto is = [&request](uint8_t type, uint8_t code, uint8_t value_high, uint16_t index) {
    return request.bmRequestType == type && request.bRequest == code && request.wValueH == value_high &&
           request.wValueL == 0 && request.wIndex == index;
  };
  if (is(VENDOR_READ, GET_OS_FEATURE, 0, COMPATIBLE_ID_INDEX)) return send_from_flash(COMPATIBLE_ID) >= 0;
  if (is(VENDOR_READ, GET_DEVICE_ID, 0, 0)) return send_device_id() >= 0;
  if (is(REQUEST_DEVICETOHOST_CLASS_INTERFACE, GET_REPORT, INPUT_REPORT, INTERFACE)) {
    const PadReport report = report_of(wanted);
    return USB_SendControl(0, &report, sizeof report) >= 0;
  }
  uint8_t rumble[RUMBLE_REPORT_BYTES];
  return is(REQUEST_HOSTTODEVICE_CLASS_INTERFACE, SET_REPORT, OUTPUT_REPORT, INTERFACE) &&
         request.wLength <= sizeof rumble && USB_RecvControl(rumble, request.wLength) >= 0;
}
