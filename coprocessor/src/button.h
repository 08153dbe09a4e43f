// Turns the Enable button's bouncing level into presses and holds.
#pragma once
#include <stdbool.h>
#include <stdint.h>

typedef enum { BUTTON_NOTHING, BUTTON_PRESS, BUTTON_HOLD } ButtonEvent;

// All zeros waits for a release first, so a button that is down at power-on means nothing.
typedef struct {
  enum { BUTTON_SPENT, BUTTON_UP, BUTTON_DOWN } phase;
  bool closed;
  uint32_t changed_ms;
  uint32_t down_ms;
} Button;

ButtonEvent button_sample(Button *button, bool closed, uint32_t now_ms);
