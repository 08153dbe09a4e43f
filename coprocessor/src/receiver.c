#include "receiver.h"

#include <stddef.h>
#include <string.h>

static bool is_state(const StateMessage *message, uint8_t length) {
  return length >= offsetof(StateMessage, hid) && length <= sizeof *message &&
         message->link_version == LINK_VERSION && message->kind == KIND_STATE && message->led <= LED_BLINK &&
         message->joypad <= JOYPAD_UNCHANGED;
}

// A ticket is this clock's reading from an earlier answer. Its age exposes a frame that lay in a buffer, and its
// order, then the sequence number, one that comes again.
static bool is_fresh(const StateMessage *message, const StateMessage *last, uint32_t now_ms) {
  const uint32_t age_ms = now_ms - message->ticket;
  if (message->session == NO_SESSION || age_ms > TICKET_LIFE_MS) return false;
  if (last->session == NO_SESSION) return true;
  if (message->ticket != last->ticket) return age_ms < now_ms - last->ticket;
  return (int8_t)(message->sequence - last->sequence) > 0;
}

bool receiver_read(Receiver *receiver, uint8_t byte, uint32_t now_ms) {
  const int8_t length = frame_read(&receiver->reader, byte);
  if (length == FRAME_DAMAGED) receiver->bad_frames++;
  if (length <= 0) return false;

  // Any intact frame is answered, so that a gateway of another version learns ours.
  const StateMessage *message = (const StateMessage *)receiver->reader.message;
  receiver->answer_due = true;
  receiver->refused = !is_state(message, length) || !is_fresh(message, &receiver->accepted, now_ms);
  if (receiver->refused) return false;

  if (message->session != receiver->accepted.session) receiver->button_count = 0;
  memcpy(&receiver->accepted, message, length);
  memset((uint8_t *)&receiver->accepted + length, 0, sizeof *message - length);
  receiver->accepted_ms = now_ms;
  return true;
}

void receiver_check_silence(Receiver *receiver, uint32_t now_ms) {
  const uint32_t silent_ms = now_ms - receiver->accepted_ms;
  if (silent_ms >= RELEASE_MS) memset(&receiver->accepted.hid, 0, sizeof(HidState));
  // The LED waits longer, because a gateway at rest beats more slowly than RELEASE_MS.
  if (silent_ms >= LED_OFF_MS) receiver->accepted.led = LED_OFF;
}

void receiver_note_button(Receiver *receiver, ButtonEvent event) {
  if (event == BUTTON_NOTHING) return;
  receiver->button_count++;
  receiver->button_history = (uint8_t)(receiver->button_history << 1 | (event == BUTTON_HOLD));
  receiver->answer_due = true;
}

void receiver_note_usb(Receiver *receiver, uint8_t usb) {
  if (usb != receiver->usb) receiver->answer_due = true;
  receiver->usb = usb;
}

void receiver_answer(Receiver *receiver, uint8_t wire[STATUS_FRAME_BYTES], uint32_t now_ms) {
  const StatusMessage status = {
      .link_version = LINK_VERSION,
      .kind = KIND_STATUS,
      .firmware_version = FIRMWARE_VERSION,
      .sequence = receiver->accepted.sequence,
      .session = receiver->accepted.session,
      .ticket = now_ms,
      .refused = receiver->refused,
      .usb = receiver->usb,
      .button_count = receiver->button_count,
      .button_history = receiver->button_history,
      .bad_frames = receiver->bad_frames,
  };
  frame_write(wire, &status, sizeof status);
  receiver->answer_due = false;
}
