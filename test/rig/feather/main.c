// Runs the shipped firmware between a pty and a USB host. Usage: feather FIRMWARE.elf paced|stepped own|outside
// Paced, it keeps to real time. Stepped, time passes only during `run` commands, as fast as it can.
// The host is its own, or one outside that submits transfers.
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "transfers.h"
#include "uart.h"
#include "usb.h"

#define BUSY_STEP_NS (250 * NS_PER_US)
#define IDLE_STEP_NS (5 * NS_PER_MS)
#define LINGER_NS (3 * NS_PER_MS)
// Time that a loaded machine takes from us beyond this is never made up: the board pauses instead of racing.
#define MAX_LAG_NS (20 * NS_PER_MS)

static int64_t next_frame_ns, busy_until_ns, run_until_ns;

static void advance_to(int64_t end_ns) {
  while (emulated_ns < end_ns) {
    if (uart_pump()) busy_until_ns = emulated_ns + LINGER_NS;
    if (emulated_ns >= next_frame_ns) {
      if (usb_frame()) busy_until_ns = emulated_ns + LINGER_NS;
      next_frame_ns = (emulated_ns / NS_PER_MS + 1) * NS_PER_MS;
    }
    if (emulated_ns < end_ns) board_run((end_ns < next_frame_ns ? end_ns : next_frame_ns) - emulated_ns);
  }
  uart_pump();
}

static void obey(char *line) {
  static uint8_t bytes[1 << 15];
  const char *name = strsep(&line, " ");
  const bool flag = line[0] == '1';
  size_t count = 0;
  for (const char *hex = line; hex[0] && hex[1]; hex += 2) {
    bytes[count++] = strtol((char[]){hex[0], hex[1], '\0'}, NULL, 16);
  }

  if (!strcmp(name, "run")) run_until_ns = emulated_ns + atoll(line) * NS_PER_US;
  else if (!strcmp(name, "to-feather")) uart_to_feather(bytes, count);
  else if (!strcmp(name, "to-gateway")) uart_to_gateway(bytes, count);
  else if (!strcmp(name, "wire")) wire_joined = flag;
  else if (!strcmp(name, "button")) board_button(flag);
  else if (!strcmp(name, "power")) board_power(flag);
  else if (!strcmp(name, "hang")) board_hang();
  else if (!strcmp(name, "poll")) polling = flag;
  else if (!strcmp(name, "suspend")) usb_suspend(flag);
  else if (!strcmp(name, "bus-reset")) usb_detach();
  else if (!strcmp(name, "serial")) memcpy(chip_serial, bytes, sizeof chip_serial);
  else if (!strcmp(name, "submit")) transfer_submit(bytes, count);
  else if (!strcmp(name, "cancel")) transfer_cancel(bytes);
  else if (!strcmp(name, "to-pad")) emit_bytes(usb_write_to_pad(bytes, count) ? "answer" : "stall", NULL, 0);
  else if (!strcmp(name, "control")) {
    const int answered = usb_control(bytes, bytes + SETUP_BYTES);
    emit_bytes(answered < 0 ? "stall" : "answer", bytes + SETUP_BYTES, answered < 0 ? 0 : answered);
  } else errx(1, "unknown command %s", name);
}

// Commands take effect in order, and each is answered by `done`. Those behind a `run` wait for its end.
static void obey_commands(bool paced) {
  static bool unanswered;
  while (!paced || emulated_ns >= run_until_ns) {
    advance_to(run_until_ns);
    if (unanswered) emit_bytes("done", NULL, 0);
    char *line = next_command();
    unanswered = line != NULL;
    if (!line) return;
    obey(line);
  }
}

static _Noreturn void run_paced(int pty) {
  prefer_punctuality();
  for (int64_t origin_ns = monotonic_ns();;) {
    const int64_t step_ns = emulated_ns < busy_until_ns ? BUSY_STEP_NS : IDLE_STEP_NS;
    // Just past a whole step, so that a USB frame on its boundary is not left for the next.
    const int64_t wake_ns = origin_ns + (emulated_ns / step_ns + 1) * step_ns + NS_PER_US;
    const bool readable = await_input(uart_has_room() ? pty : -1, wake_ns);

    const int64_t lag_ns = monotonic_ns() - origin_ns - emulated_ns;
    if (lag_ns > MAX_LAG_NS) origin_ns += lag_ns - MAX_LAG_NS;
    advance_to((monotonic_ns() - origin_ns) / NS_PER_US * NS_PER_US);
    if (readable) {
      uart_read_pty();
      busy_until_ns = emulated_ns + LINGER_NS;
    }
    obey_commands(true);
  }
}

int main(int count, char **arguments) {
  if (count != 4) errx(2, "usage: feather FIRMWARE.elf paced|stepped own|outside");
  own_host = !strcmp(arguments[3], "own");
  const bool paced = !strcmp(arguments[2], "paced");
  board_load(arguments[1]);
  usb_open();
  const int pty = uart_open(!paced);
  if (paced) run_paced(pty);
  for (;;) {
    await_input(-1, 0);
    obey_commands(false);
  }
}
