// The state behind the stand-in for /sys/class/gpio.
#pragma once
#include <fuse.h>
#include <stdbool.h>

#define MAX_PINS 2048
#define MAX_CHIPS 8
#define MAX_OPEN_VALUES 64

typedef struct {
  char label[64];
  int base, lines;
} Chip;

typedef struct {
  bool busy, exported, level, active_low;
  char direction[8], edge[8];
} Pin;

// An open `value` file. As in sysfs, an edge keeps it ready until it is next read.
typedef struct {
  Pin *pin;
  bool ready;
  struct fuse_pollhandle *waiter;
} OpenValue;

extern Chip chips[MAX_CHIPS];
extern int chip_count;
extern Pin pins[MAX_PINS];
extern OpenValue open_values[MAX_OPEN_VALUES];

// These give 0 or a negative errno, as the kernel does.
int pin_export(int number);
int pin_unexport(int number);

void pin_drive(int number, bool level);
