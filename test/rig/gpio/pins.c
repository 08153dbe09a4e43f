#include "pins.h"

#include <errno.h>
#include <string.h>

#include "control.h"

const char *const EDGE_NAMES[] = {"none", "falling", "rising", "both"};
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
  // The function and the direction stay as the last user left them.
  pin->exported = true;
  return 0;
}

int pin_unexport(int number) {
  if (!exists(number) || !pins[number].exported) return -EINVAL;
  Pin *pin = &pins[number];
  pin->exported = pin->active_low = false;
  pin->edge = EDGE_NONE;
  // Nobody who waits on the pin is woken.
  for (OpenValue *value = open_values; value < open_values + MAX_OPEN_VALUES; value++) {
    if (value->pin == pin) value->orphaned = true;
  }
  return 0;
}

// Any direction takes the interrupt function away, even the one the pin has, and `edge` goes on reading as before.
int pin_set_direction(Pin *pin, const char *word) {
  const bool is_high = !strcmp(word, "high");
  const bool is_output = is_high || !strcmp(word, "low") || !strcmp(word, "out");
  if (!is_output && strcmp(word, "in")) return -EINVAL;
  if (is_output) pin->latch = is_high;
  pin->is_output = is_output;
  pin->function = is_output ? FUNCTION_OUTPUT : FUNCTION_INPUT;
  return 0;
}

// Only requesting the interrupt selects its function. Freeing it leaves the function alone.
static int replace_interrupt(Pin *pin, Edge edge) {
  pin->edge = EDGE_NONE;
  if (edge == EDGE_NONE) return 0;
  if (pin->is_output) return -EIO;
  pin->edge = edge;
  pin->function = FUNCTION_INTERRUPT;
  return 0;
}

int pin_set_edge(Pin *pin, const char *word) {
  for (Edge edge = EDGE_NONE; edge <= EDGE_BOTH; edge++) {
    if (!strcmp(word, EDGE_NAMES[edge])) return edge == pin->edge ? 0 : replace_interrupt(pin, edge);
  }
  return -EINVAL;
}

int pin_set_active_low(Pin *pin, bool active_low) {
  if (active_low == pin->active_low) return 0;
  pin->active_low = active_low;
  const bool has_one_edge = pin->edge == EDGE_FALLING || pin->edge == EDGE_RISING;
  return has_one_edge ? replace_interrupt(pin, pin->edge) : 0;
}

int pin_set_value(Pin *pin, bool value) {
  if (!pin->is_output) return -EPERM;
  pin->latch = value != pin->active_low;
  return 0;
}

bool pin_value(const Pin *pin) {
  const bool listens = pin->function == FUNCTION_INPUT || pin->function == FUNCTION_INTERRUPT;
  return (listens ? pin->level : pin->latch) != pin->active_low;
}

void pin_drive(int number, bool level) {
  Pin *pin = &pins[number];
  if (level == pin->level) return;
  pin->level = level;
  emit("edge", "%d %d", number, level);
  const Edge edge = pin_value(pin) ? EDGE_RISING : EDGE_FALLING;
  if (pin->function != FUNCTION_INTERRUPT || !(pin->edge & edge)) return;
  for (OpenValue *value = open_values; value < open_values + MAX_OPEN_VALUES; value++) {
    if (value->pin != pin || value->orphaned) continue;
    value->ready = true;
    if (value->waiter) fuse_notify_poll(value->waiter);
  }
}
