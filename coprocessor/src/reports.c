#include "reports.h"

#include <stddef.h>
#include <string.h>

#define DUE(id) (1 << (id))
#define ALL_DUE (DUE(REPORT_KEYBOARD) | DUE(REPORT_MOUSE) | DUE(REPORT_JOYPAD))
#define MS_PER_S 1000
#define IDLE_UNIT_MS 4
// Linux throws away the reports of the first 50 ms after it opens a device, and with them a key that is already down.
#define REPEAT_AFTER_RESTART_MS 250

static bool differ(const HidState *a, const HidState *b, size_t from, size_t to) {
  return memcmp((const uint8_t *)a + from, (const uint8_t *)b + from, to - from) != 0;
}

void reports_update(Reports *reports, const HidState *wanted, uint32_t now_ms) {
  const HidState *before = &reports->wanted;
  if (differ(before, wanted, 0, offsetof(HidState, mouse_buttons))) reports->due |= DUE(REPORT_KEYBOARD);
  if (before->mouse_buttons != wanted->mouse_buttons) reports->due |= DUE(REPORT_MOUSE);
  if (!reports->joypad_left_out && differ(before, wanted, offsetof(HidState, pad_buttons), sizeof(HidState))) {
    reports->due |= DUE(REPORT_JOYPAD);
  }
  reports->wanted = *wanted;

  const int16_t elapsed_ms = (int16_t)(now_ms - reports->moved_ms);
  reports->moved_ms = now_ms;
  for (uint8_t axis = 0; axis < 2; axis++) {
    const int16_t speed = wanted->mouse_speed[axis];
    const int32_t travel = speed ? reports->travel[axis] + (int32_t)speed * elapsed_ms : 0;
    if (travel >= MS_PER_S || travel <= -MS_PER_S) reports->due |= DUE(REPORT_MOUSE);
    reports->travel[axis] = travel;
  }

  if (reports->repeat_waits && now_ms - reports->restarted_ms >= REPEAT_AFTER_RESTART_MS) {
    reports->repeat_waits = false;
    reports->due = ALL_DUE;
  }
  for (uint8_t kind = 0; kind < REPORT_KINDS; kind++) {
    const uint16_t idle_ms = reports->idle_rates[kind] * IDLE_UNIT_MS;
    if (idle_ms && (uint16_t)(now_ms - reports->sent_ms[kind]) >= idle_ms) reports->due |= DUE(kind + 1);
  }
}

void reports_restart(Reports *reports) {
  reports->due = ALL_DUE;
  reports->repeat_waits = true;
  reports->restarted_ms = reports->moved_ms;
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
      // The link can carry a negative trigger, which is outside the range that the PC was told.
      if (state->axes[LEFT_TRIGGER_AXIS] < 0) report->joypad.axes[LEFT_TRIGGER_AXIS] = 0;
      if (state->axes[RIGHT_TRIGGER_AXIS] < 0) report->joypad.axes[RIGHT_TRIGGER_AXIS] = 0;
      return 1 + sizeof report->joypad;
    default:
      return 0;
  }
}

uint8_t reports_next(Reports *reports, Report *report) {
  if (reports->joypad_left_out) reports->due &= ~DUE(REPORT_JOYPAD);
  if (!reports->due) return 0;
  // The devices share one endpoint and take turns, so a moving mouse cannot hold up a key.
  uint8_t id = reports->last_id;
  do id = id == REPORT_KINDS ? 1 : id + 1;
  while (!(reports->due & DUE(id)));
  reports->last_id = id;
  reports->due &= ~DUE(id);
  reports->sent_ms[id - 1] = (uint16_t)reports->moved_ms;

  const uint8_t length = report_of(&reports->wanted, id, report);
  for (uint8_t axis = 0; id == REPORT_MOUSE && axis < 2; axis++) {
    report->mouse.motion[axis] = (int16_t)(reports->travel[axis] / MS_PER_S);
    reports->travel[axis] %= MS_PER_S;
  }
  return length;
}
