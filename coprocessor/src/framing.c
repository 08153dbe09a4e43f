#include "framing.h"

#include <stdbool.h>
#include <string.h>
#include <util/crc16.h>

#define MAX_STUFFED_BYTES (1 + MAX_MESSAGE_BYTES + CHECK_BYTES)

static const Checks FRESH_CHECKS = {0xFFFF, 0xFFFF};

static void check_byte(Checks *checks, uint8_t byte) {
  checks->mcrf4xx = _crc_ccitt_update(checks->mcrf4xx, byte);
  checks->modbus = _crc16_update(checks->modbus, byte);
}

static int8_t end_frame(FrameReader *reader) {
  const uint8_t stuffed_bytes = reader->stuffed_bytes;
  reader->stuffed_bytes = 0;
  if (stuffed_bytes == 0) return FRAME_PENDING;
  const int8_t length = (int8_t)(stuffed_bytes - 1 - CHECK_BYTES);
  const bool whole = length > 0 && length <= MAX_MESSAGE_BYTES && reader->run_left == 0;
  return whole && memcmp(reader->message + length, &reader->checks, CHECK_BYTES) == 0 ? length : FRAME_DAMAGED;
}

// The work is done as each byte arrives, so that a key press is ready the moment its frame ends.
int8_t frame_read(FrameReader *reader, uint8_t byte) {
  if (byte == 0) return end_frame(reader);
  if (reader->stuffed_bytes > MAX_STUFFED_BYTES) return FRAME_PENDING;

  const uint8_t seen = reader->stuffed_bytes++;
  if (seen == 0) {
    reader->run_left = byte - 1;
    reader->checks = FRESH_CHECKS;
  } else if (seen < MAX_STUFFED_BYTES) {
    const uint8_t at = seen - 1;
    reader->message[at] = reader->run_left ? byte : 0;
    reader->run_left = (reader->run_left ? reader->run_left : byte) - 1;
    // The newest four bytes may turn out to be the checks themselves.
    if (at >= CHECK_BYTES) check_byte(&reader->checks, reader->message[at - CHECK_BYTES]);
  }
  return FRAME_PENDING;
}

void frame_write(uint8_t *wire, const void *message, uint8_t length) {
  uint8_t *const body = wire + 2;
  memcpy(body, message, length);
  Checks checks = FRESH_CHECKS;
  for (uint8_t i = 0; i < length; i++) check_byte(&checks, body[i]);
  memcpy(body + length, &checks, CHECK_BYTES);

  // COBS in place: each zero between the delimiters becomes the distance to the next.
  uint8_t next = FRAME_BYTES(length) - 1;
  wire[0] = wire[1] = wire[next] = 0;
  for (uint8_t at = next - 1; at > 0; at--) {
    if (wire[at] != 0) continue;
    wire[at] = next - at;
    next = at;
  }
}
