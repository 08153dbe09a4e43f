// Stands in for /sys/class/gpio, in a mount namespace of its own that other programs join with nsenter.
#include <err.h>
#include <fuse_lowlevel.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "control.h"
#include "files.h"
#include "pins.h"

// A square wave on one pin. `next_ns` is 0 while there is none.
static struct {
  int pin;
  int64_t half_period_ns, next_ns;
} wave;

static struct fuse_session *mount_privately(char *program) {
  if (unshare(CLONE_NEWNS) || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL)) err(1, "cannot unshare mounts");
  if (mount("tmpfs", "/sys/class", "tmpfs", 0, NULL) || mkdir("/sys/class/gpio", 0755)) err(1, "/sys/class");
  struct fuse_args arguments = FUSE_ARGS_INIT(2, ((char *[]){program, "-oallow_other", NULL}));
  struct fuse *fuse = fuse_new(&arguments, &GPIO_FILES, sizeof GPIO_FILES, NULL);
  if (!fuse || fuse_mount(fuse, "/sys/class/gpio")) errx(1, "cannot mount /sys/class/gpio with FUSE");
  return fuse_get_session(fuse);
}

static void obey(const char *line) {
  Chip chip;
  unsigned pin;
  long long value;
  if (sscanf(line, "chip %d %d %63[^\n]", &chip.base, &chip.lines, chip.label) == 3) {
    if (chip_count == MAX_CHIPS || chip.base + chip.lines > MAX_PINS) errx(1, "no room for %s", line);
    chips[chip_count++] = chip;
  } else if (sscanf(line, "busy %u %lld", &pin, &value) == 2 && pin < MAX_PINS) {
    pins[pin].busy = value;
  } else if (sscanf(line, "no-interrupt %u", &pin) == 1 && pin < MAX_PINS) {
    pins[pin].lacks_interrupt = true;
  } else if (sscanf(line, "peripheral %u", &pin) == 1 && pin < MAX_PINS) {
    pins[pin].function = FUNCTION_PERIPHERAL;
  } else if (sscanf(line, "set %u %lld", &pin, &value) == 2 && pin < MAX_PINS) {
    pin_drive(pin, value);
  } else if (sscanf(line, "wave %u %lld", &pin, &value) == 2 && pin < MAX_PINS) {
    // A change of pace takes over after the next edge; from rest the first edge comes at once.
    wave.next_ns = !value ? 0 : wave.next_ns ? wave.next_ns : monotonic_ns();
    wave.pin = pin;
    wave.half_period_ns = value;
  } else {
    errx(1, "bad command: %s", line);
  }
  emit("done", "%s", "");
}

static void play_wave(void) {
  const int64_t now_ns = monotonic_ns();
  if (!wave.next_ns || now_ns < wave.next_ns) return;
  pin_drive(wave.pin, !pins[wave.pin].level);
  // After a late wake-up the rider has paused; catching up would look like a sprint.
  const bool late = now_ns - wave.next_ns > wave.half_period_ns / 4;
  wave.next_ns = (late ? now_ns : wave.next_ns) + wave.half_period_ns;
}

int main(int count, char **arguments) {
  (void)count;
  prefer_punctuality();
  struct fuse_session *session = mount_privately(arguments[0]);
  for (struct fuse_buf request = {0};;) {
    const bool asked = await_input(fuse_session_fd(session), wave.next_ns);
    if (asked && fuse_session_receive_buf(session, &request) > 0) fuse_session_process_buf(session, &request);
    for (const char *line; (line = next_command());) obey(line);
    play_wave();
  }
}
