// Decides which report the PC needs next, from the wanted state and what it has been told.
#pragma once
#include <stdbool.h>

#include "descriptor.h"
#include "messages.h"

typedef struct {
  HidState wanted;
  bool joypad_left_out;
  uint8_t due;  // One bit a report id.
  uint8_t last_id;
  int32_t travel[2];  // Mouse motion not yet reported, in thousandths of a count.
  uint32_t moved_ms;
  uint32_t restarted_ms;
  bool repeat_waits;
  // By report id, less one. An idle rate is in units of 4 ms; at 0 a report is sent only when it changes.
  uint8_t idle_rates[REPORT_KINDS];
  uint16_t sent_ms[REPORT_KINDS];
} Reports;

void reports_update(Reports *reports, const HidState *wanted, uint32_t now_ms);

// The PC may have missed or forgotten anything: every device reports now and once more a little later, and unsent
// motion is dropped.
void reports_restart(Reports *reports);

// Fills in the next report that is due. Gives its length, or 0 when there is none.
uint8_t reports_next(Reports *reports, Report *report);

// Fills in a report with no mouse motion. Gives its length, or 0 for an unknown id.
uint8_t report_of(const HidState *state, uint8_t id, Report *report);
