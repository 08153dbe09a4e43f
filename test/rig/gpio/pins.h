// The state behind the stand-in for /sys/class/gpio, by the rules of Linux 6.12's gpiolib-sysfs.c and gpiolib.c.
// Every chip has pin functions as in pinctrl-sunxi.c, which asks more of a program than other boards' drivers do.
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

typedef enum { FUNCTION_INPUT, FUNCTION_OUTPUT, FUNCTION_INTERRUPT, FUNCTION_PERIPHERAL } Function;
typedef enum { EDGE_NONE, EDGE_FALLING, EDGE_RISING, EDGE_BOTH } Edge;

typedef struct {
  // The hardware. `level` comes from outside, and `latch` is what the pin drives as an output.
  bool lacks_interrupt, level, latch;
  Function function;
  // The kernel's record, which is all that the files show. It never reads the function back.
  bool busy, exported, is_output, active_low;
  Edge edge;
} Pin;

// An open `value` file. As in sysfs, an edge keeps it ready until it is next read.
// An unexport orphans it for good, even if the pin is exported again.
typedef struct {
  Pin *pin;
  bool ready, orphaned;
  struct fuse_pollhandle *waiter;
} OpenValue;

extern const char *const EDGE_NAMES[];
extern Chip chips[MAX_CHIPS];
extern int chip_count;
extern Pin pins[MAX_PINS];
extern OpenValue open_values[MAX_OPEN_VALUES];

// These give 0 or a negative errno, as the kernel does.
int pin_export(int number);
int pin_unexport(int number);
int pin_set_direction(Pin *pin, const char *word);
int pin_set_edge(Pin *pin, const char *word);
int pin_set_active_low(Pin *pin, bool active_low);
int pin_set_value(Pin *pin, bool value);

bool pin_value(const Pin *pin);
void pin_drive(int number, bool level);
