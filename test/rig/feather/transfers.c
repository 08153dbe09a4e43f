#include "transfers.h"

#include <avr_usb.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "usb.h"

#define SIMAVR_ENDPOINTS 5

typedef struct __attribute__((packed)) {
  uint32_t id;
  uint32_t length;
  uint8_t endpoint;
  uint8_t reads;
  uint8_t setup[SETUP_BYTES];
} Request;

typedef struct Transfer {
  struct Transfer *next;
  Request request;
  uint32_t moved;
  uint32_t id;  // Just before the data, because an event carries both.
  uint8_t data[];
} Transfer;

typedef enum { WAITING, MOVING, COMPLETED, STALLED } Progress;

static Transfer *oldest;

void transfer_submit(const uint8_t *bytes, size_t count) {
  const Request *request = (const Request *)bytes;
  if (request->endpoint >= SIMAVR_ENDPOINTS) errx(1, "simavr has no endpoint %d", request->endpoint);
  // simavr hands over a whole packet, however little was asked for.
  Transfer *transfer = calloc(1, sizeof *transfer + request->length + PACKET_BYTES);
  transfer->request = *request;
  transfer->id = request->id;
  memcpy(transfer->data, request + 1, count - sizeof *request);
  Transfer **last = &oldest;
  while (*last) last = &(*last)->next;
  *last = transfer;
}

static void remove_at(Transfer **link) {
  Transfer *transfer = *link;
  *link = transfer->next;
  free(transfer);
}

void transfer_cancel(const uint8_t *bytes) {
  for (Transfer **link = &oldest; *link; link = &(*link)->next) {
    if (!memcmp(&(*link)->id, bytes, sizeof oldest->id)) return remove_at(link);
  }
}

void transfers_drop(void) {
  while (oldest) remove_at(&oldest);
}

static Progress advance(Transfer *transfer) {
  Request *request = &transfer->request;
  if (request->endpoint == 0) {
    const int count = usb_control(request->setup, transfer->data);
    if (count < 0) return STALLED;
    transfer->moved = count;
    return COMPLETED;
  }
  const uint32_t left = request->length - transfer->moved;
  const int count = usb_token(request->reads ? AVR_IOCTL_USB_READ : AVR_IOCTL_USB_WRITE, request->endpoint,
                              transfer->data + transfer->moved, left < PACKET_BYTES ? left : PACKET_BYTES);
  if (count == AVR_IOCTL_USB_STALL) return STALLED;
  // simavr answers for an empty bulk endpoint with an empty packet, where the chip sends NAK.
  if (count < 0 || (count == 0 && request->reads && transfer->moved == 0)) return WAITING;
  if ((uint32_t)count > left) errx(1, "endpoint %d sent more than the host asked for", request->endpoint);
  transfer->moved += count;
  return count < PACKET_BYTES || transfer->moved == request->length ? COMPLETED : MOVING;
}

bool transfers_frame(void) {
  bool served[SIMAVR_ENDPOINTS] = {false}, moved = false;
  for (Transfer **link = &oldest; *link;) {
    Transfer *transfer = *link;
    const Progress progress = served[transfer->request.endpoint] ? WAITING : advance(transfer);
    served[transfer->request.endpoint] = true;
    moved |= progress != WAITING;
    if (progress == WAITING || progress == MOVING) {
      link = &transfer->next;
      continue;
    }
    emit_bytes(progress == STALLED ? "stalled" : "completed", &transfer->id, sizeof transfer->id + transfer->moved);
    remove_at(link);
  }
  return moved;
}
