#include "usb.h"

#include <PluggableUSB.h>
#include <avr/eeprom.h>

#include "hid.h"
#include "serial-number.h"
#include "xusb.h"

// The core's: each endpoint's type, which it reads when the PC configures the device.
extern uint8_t _initEndpoints[];

namespace {

// Long enough for every device's report, so that no key depends on how the PC treats a keyboard that vanishes.
constexpr uint8_t LET_GO_MS = 30;
// Longer than a hub may take to tell the PC.
constexpr uint16_t OFF_BUS_MS = 300;
// Any other value, such as that of a new chip or a torn write, is the default mode.
constexpr uint8_t STORED_XBOX = 0x58;
constexpr uint8_t STORED_HID = 0xFF;
uint8_t *const STORED_MODE = reinterpret_cast<uint8_t *>(1);

enum class Phase : uint8_t { ON_BUS, LETTING_GO, OFF_BUS };

Hid hid;
Xusb xusb;
bool is_xbox, wants_xbox;
Phase phase = Phase::ON_BUS;
uint32_t phase_began_ms;

// All that follows the first function. The core calls it from its interrupt.
class Module : public PluggableUSBModule {
 public:
  Module() : PluggableUSBModule(1, 1, &endpoint_type) {}

 protected:
  int getInterface(uint8_t *interface_count) override { return hid.describe(interface_count); }

  int getDescriptor(USBSetup &request) override {
    if (request.wValueH == USB_STRING_DESCRIPTOR_TYPE && request.wValueL == ISERIAL) return send_serial_number();
    const int sent = is_xbox ? xusb.send_descriptor(request) : 0;
    return sent ? sent : hid.send_descriptor(request);
  }

  bool setup(USBSetup &request) override { return (is_xbox && xusb.serve(request)) || hid.serve(request); }

 private:
  uint8_t endpoint_type = EP_TYPE_INTERRUPT_IN;
} module;

void join_bus() {
  is_xbox = wants_xbox;
  _initEndpoints[Xusb::OUT_ENDPOINT] = is_xbox ? EP_TYPE_INTERRUPT_OUT : EP_TYPE_BULK_OUT;
  hid.start(is_xbox ? Xusb::INTERFACE + 1 : CDC_INTERFACE_COUNT, !is_xbox);
  USBDevice.attach();
}

uint8_t bus_state() {
  if (phase == Phase::OFF_BUS || !USBDevice.configured()) return USB_UNCONFIGURED;
  return USBDevice.isSuspended() ? USB_SUSPENDED : USB_CONFIGURED;
}

void enter(Phase next, uint32_t now_ms) {
  phase = next;
  phase_began_ms = now_ms;
}

}  // namespace

// core-patch.h makes the core call these two in place of its serial port's.
int describe_first_function(uint8_t *interface_count) {
  return is_xbox ? xusb.describe(interface_count) : CDC_GetInterface(interface_count);
}

bool serve_first_function(USBSetup &request) { return is_xbox ? xusb.serve(request) : CDC_Setup(request); }

void usb_start() {
  wants_xbox = eeprom_read_byte(STORED_MODE) == STORED_XBOX;
  PluggableUSB().plug(&module);
  join_bus();
}

uint8_t usb_state() { return phase == Phase::ON_BUS ? bus_state() : uint8_t{USB_UNCONFIGURED}; }

void usb_choose_joypad(uint8_t joypad) {
  if (joypad != JOYPAD_UNCHANGED) wants_xbox = joypad == JOYPAD_XBOX;
}

void usb_tick(uint32_t now_ms) {
  if (is_xbox && bus_state() == USB_CONFIGURED) xusb.drain_output();

  const uint32_t elapsed_ms = now_ms - phase_began_ms;
  if (phase == Phase::ON_BUS && wants_xbox != is_xbox) {
    enter(Phase::LETTING_GO, now_ms);
  } else if (phase == Phase::LETTING_GO && elapsed_ms >= LET_GO_MS) {
    UDCON |= _BV(DETACH);  // The core's own detach does nothing.
    enter(Phase::OFF_BUS, now_ms);
  } else if (phase == Phase::OFF_BUS && elapsed_ms >= OFF_BUS_MS) {
    eeprom_update_byte(STORED_MODE, wants_xbox ? STORED_XBOX : STORED_HID);
    join_bus();
    enter(Phase::ON_BUS, now_ms);
  }
}

void usb_want(const HidState &state, uint32_t now_ms) {
  static const HidState AT_REST = {};
  const HidState &shown = phase == Phase::ON_BUS ? state : AT_REST;
  hid.want(shown, now_ms);
  if (is_xbox) xusb.want(shown);
}

void usb_send(uint32_t now_ms) {
  const uint8_t state = bus_state();
  if (is_xbox) xusb.send(state, now_ms);
  hid.send(state, now_ms);
}
