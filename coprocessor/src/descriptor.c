#include "descriptor.h"

#include <avr/pgmspace.h>

// Short items, from HID 1.11 section 6.2.2.
#define WORD(value) (uint8_t)(value), (uint8_t)((uint16_t)(value) >> 8)
#define PAGE(page) 0x05, page
#define USAGE(usage) 0x09, usage
#define USAGES(first, last) 0x19, first, 0x29, last
#define LOGICAL(low, high) 0x16, WORD(low), 0x26, WORD(high)
#define PHYSICAL(low, high) 0x36, WORD(low), 0x46, WORD(high)
#define UNIT(unit) 0x65, unit
#define INPUT(count, bits, flags) 0x95, count, 0x75, bits, 0x81, flags
#define PADDING(bits) INPUT(1, bits, CONSTANT)
#define APPLICATION(usage, id) PAGE(DESKTOP), USAGE(usage), 0xA1, 0x01, 0x85, id
#define GROUP(usage) USAGE(usage), 0xA1, 0x00
#define END 0xC0

// Both rest at 0. A PC takes the low end of a trigger's range as released, so that must be 0 too.
#define STICK(x, y) USAGE(x), USAGE(y), LOGICAL(-32767, 32767), INPUT(2, 16, VARIABLE)
#define TRIGGER(usage) USAGE(usage), LOGICAL(0, 32767), INPUT(1, 16, VARIABLE)

enum { DESKTOP = 0x01, KEYS = 0x07, BUTTONS = 0x09 };
enum { POINTER = 0x01, MOUSE = 0x02, GAMEPAD = 0x05, KEYBOARD = 0x06, X = 0x30, Y, Z, RX, RY, RZ, HAT = 0x39 };
enum { ARRAY = 0x00, CONSTANT = 0x01, VARIABLE = 0x02, RELATIVE = 0x04, NULL_STATE = 0x40 };
enum { NO_UNIT = 0x00, DEGREES = 0x14 };

#define JOYPAD \
    APPLICATION(GAMEPAD, REPORT_JOYPAD), \
      PAGE(BUTTONS), USAGES(1, 16), LOGICAL(0, 1), INPUT(16, 1, VARIABLE), \
      PAGE(DESKTOP), USAGE(HAT), LOGICAL(0, 7), PHYSICAL(0, 315), UNIT(DEGREES), INPUT(1, 4, VARIABLE | NULL_STATE), \
      PHYSICAL(0, 0), UNIT(NO_UNIT), PADDING(4), \
      STICK(X, Y), TRIGGER(Z), STICK(RX, RY), TRIGGER(RZ), \
    END

// The joypad comes last, so that the Xbox mode can stop short of it.
const uint8_t REPORT_DESCRIPTOR[] PROGMEM = {
    APPLICATION(KEYBOARD, REPORT_KEYBOARD),
      PAGE(KEYS), USAGES(0xE0, 0xE7), LOGICAL(0, 1), INPUT(8, 1, VARIABLE),
      PADDING(8),
      USAGES(0x00, 0xDF), LOGICAL(0, 0xDF), INPUT(6, 8, ARRAY),
    END,

    APPLICATION(MOUSE, REPORT_MOUSE),
      GROUP(POINTER),
        PAGE(BUTTONS), USAGES(1, 3), LOGICAL(0, 1), INPUT(3, 1, VARIABLE),
        PADDING(5),
        PAGE(DESKTOP), USAGE(X), USAGE(Y), LOGICAL(-32767, 32767), INPUT(2, 16, VARIABLE | RELATIVE),
      END,
    END,

    JOYPAD,
};

const uint16_t REPORT_DESCRIPTOR_BYTES = sizeof REPORT_DESCRIPTOR;
const uint16_t KEYBOARD_AND_MOUSE_BYTES = sizeof REPORT_DESCRIPTOR - sizeof((const uint8_t[]){JOYPAD});
