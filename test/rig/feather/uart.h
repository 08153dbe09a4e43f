// The Feather's Serial1, wired to a pty.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

extern bool wire_joined;

// Gives the pty's master. `tap` also reports everything that the Feather sends as events.
int uart_open(bool tap);

void uart_to_feather(const uint8_t *bytes, size_t count);
void uart_to_gateway(const uint8_t *bytes, size_t count);
bool uart_has_room(void);
void uart_read_pty(void);

// Moves bytes both ways. Gives whether any are on their way to the Feather.
bool uart_pump(void);
