#include "serial-number.h"

#include <USBAPI.h>
#include <avr/boot.h>

namespace {

// Where the chip's signature row holds it.
constexpr uint8_t SERIAL_ADDRESS = 0x0E;
constexpr uint8_t SERIAL_BYTES = 10;

uint8_t serial_byte(uint8_t index) { return boot_signature_byte_get(SERIAL_ADDRESS + index); }

}  // namespace

// The core's own way to a serial number has room for only 19 digits.
int send_serial_number() {
  struct {
    uint8_t length, type;
    uint16_t digits[2 * SERIAL_BYTES];
  } text = {sizeof text, USB_STRING_DESCRIPTOR_TYPE, {}};
  for (uint8_t i = 0; i < 2 * SERIAL_BYTES; i++) {
    const uint8_t byte = serial_byte(i / 2);
    const uint8_t digit = i % 2 ? byte & 0x0F : byte >> 4;
    text.digits[i] = digit < 10 ? '0' + digit : 'A' + digit - 10;
  }
  return USB_SendControl(0, &text, sizeof text);
}

int send_device_id() {
  uint8_t id[4] = {};
  for (uint8_t i = 0; i < SERIAL_BYTES; i++) id[i % sizeof id] ^= serial_byte(i);
  id[0] = (id[0] ^ id[0] >> 4) & 0x0F;
  return USB_SendControl(0, id, sizeof id);
}
