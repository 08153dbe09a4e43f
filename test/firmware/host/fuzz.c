// libFuzzer's way into the firmware. The input is a series of chunks: a head byte, then as many bytes as its low six
// bits say. Its top bits choose what they are, because no fuzzer would find two CRCs by chance.
#include <assert.h>
#include <string.h>

#include "receiver.h"
#include "reports.h"

enum { RAW_BYTES, FRAMED, FRAMED_AND_FRESH, TIME };

typedef struct {
  Receiver receiver;
  Reports reports;
  uint32_t now_ms;
  uint8_t recent[FRAME_BYTES(MAX_MESSAGE_BYTES)];  // The last bytes on the wire.
  uint8_t since_zero;
} Feather;

// What is believed must be exactly the frame that would have been sent for it, and nothing else may change the state.
static void hear(Feather *feather, uint8_t byte) {
  const StateMessage before = feather->receiver.accepted;
  memmove(feather->recent, feather->recent + 1, sizeof feather->recent - 1);
  feather->recent[sizeof feather->recent - 1] = byte;
  const uint8_t length = feather->since_zero - 1 - CHECK_BYTES;
  feather->since_zero = byte ? feather->since_zero + 1 : 0;

  if (receiver_read(&feather->receiver, byte, feather->now_ms)) {
    uint8_t wire[FRAME_BYTES(sizeof(StateMessage))];
    frame_write(wire, &feather->receiver.accepted, length);
    assert(memcmp(wire, feather->recent + sizeof feather->recent - FRAME_BYTES(length), FRAME_BYTES(length)) == 0);
    assert(feather->now_ms - feather->receiver.accepted.ticket <= TICKET_LIFE_MS);
  } else {
    assert(memcmp(&before, &feather->receiver.accepted, sizeof before) == 0);
  }
}

static void hear_framed(Feather *feather, const uint8_t *bytes, uint8_t length, bool fresh) {
  uint8_t message[64], wire[FRAME_BYTES(sizeof message)];
  memcpy(message, bytes, length);
  if (fresh) {
    StateMessage *state = (StateMessage *)message;
    state->link_version = LINK_VERSION;
    state->kind = KIND_STATE;
    state->ticket = feather->now_ms;
  }
  frame_write(wire, message, length);
  hear(feather, 0);
  feather->receiver.answer_due = false;
  for (int i = 0; i < FRAME_BYTES(length); i++) hear(feather, wire[i]);
  // Whatever came before, an intact frame is found.
  assert(feather->receiver.answer_due == (length > 0 && length <= MAX_MESSAGE_BYTES));
}

static void report(Feather *feather) {
  static const HidState REST;
  Receiver *receiver = &feather->receiver;
  receiver_check_silence(receiver, feather->now_ms);
  if (feather->now_ms - receiver->accepted_ms >= RELEASE_MS) assert(!memcmp(&receiver->accepted.hid, &REST, sizeof REST));

  reports_update(&feather->reports, &receiver->accepted.hid, feather->now_ms);
  Report next;
  for (int count = 0; reports_next(&feather->reports, &next); count++) assert(count < REPORT_KINDS);
  uint8_t wire[STATUS_FRAME_BYTES];
  receiver_answer(receiver, wire, feather->now_ms);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Feather feather = {.now_ms = UINT32_MAX - 2000};
  for (const uint8_t *end = data + size; data < end;) {
    const uint8_t kind = *data >> 6, length = *data++ & 0x3F;
    if (kind == TIME) {
      feather.now_ms += length * length;
    } else {
      if (length > end - data) break;
      if (kind != RAW_BYTES) hear_framed(&feather, data, length, kind == FRAMED_AND_FRESH);
      for (int i = 0; kind == RAW_BYTES && i < length; i++) hear(&feather, data[i]);
      data += length;
    }
    report(&feather);
  }
  return 0;
}
