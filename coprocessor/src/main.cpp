// Holoseat's USB coprocessor: shows the PC whatever state the gateway last sent, for as long as it keeps sending.
#include <Arduino.h>
#include <avr/sleep.h>

#include "usb.h"
#include "watchdog.h"

extern "C" {
#include "receiver.h"
}

namespace {

constexpr uint8_t RX_PIN = 0;
constexpr uint8_t BUTTON_PIN = 10;
constexpr uint8_t LED_PIN = 13;
constexpr uint8_t BLINK_MS_BIT = 128;  // About four blinks a second.

Receiver receiver;
Button button;

// The bound keeps a flood of junk from starving the release timer and the watchdog.
bool read_link(uint32_t now_ms) {
  for (uint8_t budget = SERIAL_RX_BUFFER_SIZE; budget > 0; budget--) {
    const int byte = Serial1.read();
    if (byte < 0) break;
    if (receiver_read(&receiver, byte, now_ms)) return true;
  }
  return false;
}

void answer_link(uint32_t now_ms) {
  uint8_t wire[STATUS_FRAME_BYTES];
  if (!receiver.answer_due || Serial1.availableForWrite() < int{sizeof wire}) return;
  receiver_answer(&receiver, wire, now_ms);
  Serial1.write(wire, sizeof wire);
}

void tick(uint32_t now_ms) {
  receiver_check_silence(&receiver, now_ms);
  receiver_note_button(&receiver, button_sample(&button, digitalRead(BUTTON_PIN) == LOW, now_ms));
  usb_tick(now_ms);
  receiver_note_usb(&receiver, usb_state());
  const uint8_t led = receiver.accepted.led;
  digitalWrite(LED_PIN, led == LED_ON || (led == LED_BLINK && (now_ms & BLINK_MS_BIT)));
  watchdog_feed();
}

// Any interrupt ends it: a byte, a USB frame, or the clock's 2 ms tick.
void sleep_unless_bytes_wait() {
  cli();
  if (!Serial1.available()) {
    // The instruction after sei runs before any interrupt, so none can slip in between.
    sei();
    sleep_cpu();
  }
  sei();
}

}  // namespace

int main() {
  watchdog_start();
  init();
  pinMode(LED_PIN, OUTPUT);
  pinMode(BUTTON_PIN, INPUT_PULLUP);
  pinMode(RX_PIN, INPUT_PULLUP);  // A loose wire then reads as silence.
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
  Serial1.begin(LINK_BAUD);
  usb_start();
  receiver.answer_due = true;  // Tells a waiting gateway at once that we are back.

  // Bytes come every 320 cycles, so a pass that only takes one in must skip everything else.
  for (uint32_t ticked_ms = 0;;) {
    const uint32_t now_ms = millis();
    const bool accepted = read_link(now_ms);
    const bool ticked = now_ms != ticked_ms;
    ticked_ms = now_ms;
    if (ticked) tick(now_ms);
    if (accepted) usb_choose_joypad(receiver.accepted.joypad);
    if (accepted || ticked) usb_want(receiver.accepted.hid, now_ms);
    usb_send(now_ms);
    answer_link(now_ms);
    sleep_unless_bytes_wait();
  }
}
