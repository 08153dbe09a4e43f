#include "pins.h"

#include <errno.h>
#include <string.h>

#include "control.h"

Chip chips[MAX_CHIPS];
int chip_count;
Pin pins[MAX_PINS];
OpenValue open_values[MAX_OPEN_VALUES];

static bool exists(int number) {
  for (const Chip *chip = chips; chip < chips + chip_count; chip++) {
    if (number >= chip->base && number < chip->base + chip->lines) return true;
  }
  return false;
}

int pin_export(int number) {
  if (!exists(number)) return -EINVAL;
  Pin *pin = &pins[number];
  if (pin->busy || pin->exported) return -EBUSY;
  *pin = (Pin){.exported = true, .level = pin->level, .direction = "in", .edge = "none"};
  return 0;
}

int pin_unexport(int number) {
  if (!exists(number) || !pins[number].exported) return -EINVAL;
  pins[number].exported = false;
  return 0;
}

void pin_drive(int number, bool level) {
  Pin *pin = &pins[number];
  if (level == pin->level) return;
  pin->level = level;
  emit("edge", "%d %d", number, level);
  if (strcmp(pin->edge, "both") && strcmp(pin->edge, level != pin->active_low ? "rising" : "falling")) return;
  for (OpenValue *value = open_values; value < open_values + MAX_OPEN_VALUES; value++) {
    if (value->pin != pin) continue;
    value->ready = true;
    if (value->waiter) fuse_notify_poll(value->waiter);
  }
}
