// Feeds the firmware's receiver lines of "NOW_MS BUTTONS HEX", where BUTTONS has a p for each press and an h for each
// hold. After each it prints, as JSON, the state that the PC would get and the answer, if one is due.
#include <inttypes.h>
#include <stdio.h>

#include "receiver.h"

static void print_state(const HidState *s) {
  printf("{\"modifiers\":%d,\"keys\":[", s->modifiers);
  for (size_t i = 0; i < sizeof s->keys && s->keys[i]; i++) printf(i ? ",%d" : "%d", s->keys[i]);
  printf("],\"mouseButtons\":%d,\"mouseX\":%d,\"mouseY\":%d,\"padButtons\":%d,\"dpad\":%d,", s->mouse_buttons,
         s->mouse_speed[0], s->mouse_speed[1], s->pad_buttons, s->dpad);
  printf("\"axes\":{\"x\":%d,\"y\":%d,\"z\":%d,\"rx\":%d,\"ry\":%d,\"rz\":%d}}", s->axes[0], s->axes[1], s->axes[2],
         s->axes[3], s->axes[4], s->axes[5]);
}

int main(void) {
  static Receiver receiver = {.usb = USB_CONFIGURED};
  uint32_t now_ms;
  char buttons[16], hex[4096];
  while (scanf("%" SCNu32 " %15s %4095s", &now_ms, buttons, hex) == 3) {
    receiver_check_silence(&receiver, now_ms);
    for (const char *c = buttons; *c; c++) {
      receiver_note_button(&receiver, *c == 'p' ? BUTTON_PRESS : *c == 'h' ? BUTTON_HOLD : BUTTON_NOTHING);
    }
    uint8_t byte;
    for (const char *at = hex; sscanf(at, "%2hhx", &byte) == 1; at += 2) receiver_read(&receiver, byte, now_ms);

    printf("{\"state\":");
    print_state(&receiver.accepted.hid);
    printf(",\"answerHex\":\"");
    if (receiver.answer_due) {
      uint8_t wire[STATUS_FRAME_BYTES];
      receiver_answer(&receiver, wire, now_ms);
      for (size_t i = 0; i < sizeof wire; i++) printf("%02x", wire[i]);
    }
    puts("\"}");
  }
}
