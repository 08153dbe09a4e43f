// The envelope, the same in every link version: 0, COBS(message, two CRC-16s), 0. See docs/link.md.
#pragma once
#include <stdint.h>

#define MAX_MESSAGE_BYTES 58
#define CHECK_BYTES 4
#define FRAME_BYTES(message_bytes) ((message_bytes) + CHECK_BYTES + 3)

#define FRAME_PENDING 0
#define FRAME_DAMAGED (-1)

typedef struct {
  uint16_t mcrf4xx;
  uint16_t modbus;
} Checks;

// All zeros is a reader between frames.
typedef struct {
  uint8_t message[MAX_MESSAGE_BYTES + CHECK_BYTES];
  uint8_t stuffed_bytes;  // Seen in this frame. It stops counting once the frame is too long.
  uint8_t run_left;       // Bytes until the next COBS distance.
  Checks checks;
} FrameReader;

// Gives FRAME_PENDING, FRAME_DAMAGED, or the length of the intact message that is now in `reader->message`.
int8_t frame_read(FrameReader *reader, uint8_t byte);

// Fills FRAME_BYTES(length) bytes of `wire`.
void frame_write(uint8_t *wire, const void *message, uint8_t length);
