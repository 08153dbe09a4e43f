// Decides which report the PC needs next, from the wanted state and what it has been told.
#pragma once
#include "descriptor.h"
#include "messages.h"

typedef struct {
  HidState wanted;
  uint8_t due;  // One bit a report id.
  uint8_t last_id;
  int32_t travel[2];  // Mouse motion not yet reported, in thousandths of a count.
  uint32_t moved_ms;
} Reports;

void reports_update(Reports *reports, const HidState *wanted, uint32_t now_ms);

// The PC may have missed or forgotten anything: every device reports again, and unsent motion is dropped.
void reports_restart(Reports *reports);

// Fills in the next report that is due. Gives its length, or 0 when there is none.
uint8_t reports_next(Reports *reports, Report *report);

// Fills in a report with no mouse motion. Gives its length, or 0 for an unknown id.
uint8_t report_of(const HidState *state, uint8_t id, Report *report);
