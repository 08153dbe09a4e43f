#include "reports.h"

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define DUE(id) (1 << (id))
#define MS_PER_S 1000

static bool differ(const HidState *a, const HidState *b, size_t from, size_t to) {
  return memcmp((const uint8_t *)a + from, (const uint8_t *)b + from, to - from) != 0;
}

void reports_update(Reports *reports, const HidState *wanted, uint32_t now_ms) {
  const HidState *before = &reports->wanted;
  if (differ(before, wanted, 0, offsetof(HidState, mouse_buttons))) reports->due |= DUE(REPORT_KEYBOARD);
  if (before->mouse_buttons != wanted->mouse_buttons) reports->due |= DUE(REPORT_MOUSE);
  if (differ(before, wanted, offsetof(HidState, pad_buttons), sizeof(HidState))) reports->due |= DUE(REPORT_JOYPAD);
  reports->wanted = *wanted;

  const int16_t elapsed_ms = (int16_t)(now_ms - reports->moved_ms);
  reports->moved_ms = now_ms;
  for (uint8_t axis = 0; axis < 2; axis++) {
    const int16_t speed = wanted->mouse_speed[axis];
    const int32_t travel = speed ? reports->travel[axis] + (int32_t)speed * elapsed_ms : 0;
    if (travel >= MS_PER_S || travel <= -MS_PER_S) reports->due |= DUE(REPORT_MOUSE);
    reports->travel[axis] = travel;
  }
}

void reports_restart(Reports *reports) {
  reports->due = DUE(REPORT_KEYBOARD) | DUE(REPORT_MOUSE) | DUE(REPORT_JOYPAD);
  reports->last_id = 0;
  reports->travel[0] = reports->travel[1] = 0;
}

static uint8_t hat_of(uint8_t dpad) {
  // Eighths of a turn, clockwise from up.
  static const uint8_t HATS[3][3] = {{7, 0, 1}, {6, HAT_CENTRED, 2}, {5, 4, 3}};
  return HATS[1 + !!(dpad & DPAD_DOWN) - !!(dpad & DPAD_UP)][1 + !!(dpad & DPAD_RIGHT) - !!(dpad & DPAD_LEFT)];
}

uint8_t report_of(const HidState *state, uint8_t id, Report *report) {
  memset(report, 0, sizeof *report);
  report->id = id;
  switch (id) {
    case REPORT_KEYBOARD:
      report->keyboard.modifiers = state->modifiers;
      memcpy(report->keyboard.keys, state->keys, sizeof state->keys);
      return 1 + sizeof report->keyboard;
    case REPORT_MOUSE:
      report->mouse.buttons = state->mouse_buttons;
      return 1 + sizeof report->mouse;
    case REPORT_JOYPAD:
      report->joypad.buttons = state->pad_buttons;
      report->joypad.hat = hat_of(state->dpad);
      memcpy(report->joypad.axes, state->axes, sizeof state->axes);
      return 1 + sizeof report->joypad;
    default:
      return 0;
  }
}

uint8_t reports_next(Reports *reports, Report *report) {
  if (!reports->due) return 0;
  // The devices share one endpoint and take turns, so a moving mouse cannot hold up a key.
  uint8_t id = reports->last_id;
  do id = id == REPORT_KINDS ? 1 : id + 1;
  while (!(reports->due & DUE(id)));
  reports->last_id = id;
  reports->due &= ~DUE(id);

  const uint8_t length = report_of(&reports->wanted, id, report);
  for (uint8_t axis = 0; id == REPORT_MOUSE && axis < 2; axis++) {
    report->mouse.motion[axis] = (int16_t)(reports->travel[axis] / MS_PER_S);
    reports->travel[axis] %= MS_PER_S;
  }
  return length;
}
