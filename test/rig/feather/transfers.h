// Transfers that a host outside this program asks for, on any endpoint and in either direction.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// `bytes` is a Request (see transfers.c), then any data to send. It ends in the event `completed`, with its id and the
// bytes that moved, or in `stalled`, with its id.
void transfer_submit(const uint8_t *bytes, size_t count);

// Drops the transfer whose id is in `bytes`, unless it has ended.
void transfer_cancel(const uint8_t *bytes);
void transfers_drop(void);

// Gives each endpoint's oldest transfer one packet's turn. Gives whether any moved.
bool transfers_frame(void);
