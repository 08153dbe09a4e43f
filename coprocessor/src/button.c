#include "button.h"

#define DEBOUNCE_MS 20
#define HOLD_MS 3000

ButtonEvent button_sample(Button *button, bool closed, uint32_t now_ms) {
  if (closed != button->closed) {
    button->closed = closed;
    button->changed_ms = now_ms;
  }
  if (now_ms - button->changed_ms < DEBOUNCE_MS) return BUTTON_NOTHING;

  if (!closed) {
    const bool pressed = button->phase == BUTTON_DOWN;
    button->phase = BUTTON_UP;
    return pressed ? BUTTON_PRESS : BUTTON_NOTHING;
  }
  if (button->phase == BUTTON_UP) {
    button->phase = BUTTON_DOWN;
    button->down_ms = button->changed_ms;
  }
  if (button->phase != BUTTON_DOWN || now_ms - button->down_ms < HOLD_MS) return BUTTON_NOTHING;
  button->phase = BUTTON_SPENT;
  return BUTTON_HOLD;
}
