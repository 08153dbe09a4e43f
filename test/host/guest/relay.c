// The guest's USB socket. Carries USB/IP between vhci-hcd and standard input and output, as lines of hex.
// The line `plug` connects a new device and is echoed, so that bytes for the old one can be told apart. `unplug` ends it.
#include <err.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define ATTACH "/sys/devices/platform/vhci_hcd.0/attach"
#define FULL_SPEED 2
#define ATTACH_TRIES 500
#define RETRY_US 20000

static int device = -1;

static void unplug(void) {
  if (device >= 0) close(device);
  device = -1;
}

static void plug(void) {
  int ends[2];
  unplug();
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) err(1, "socketpair");
  // The port is busy until the kernel has let go of the last device.
  for (int tries = 1;; tries++, usleep(RETRY_US)) {
    FILE *attach = fopen(ATTACH, "w");
    if (!attach) err(1, ATTACH);
    fprintf(attach, "0 %d 1 %d", ends[1], FULL_SPEED);
    if (fclose(attach) == 0) break;
    if (tries == ATTACH_TRIES) err(1, ATTACH);
  }
  close(ends[1]);
  device = ends[0];
  puts("plug");
}

static void to_kernel(char *hex) {
  size_t count = 0;
  for (const char *at = hex; *at; at += 2) hex[count++] = strtol((char[]){at[0], at[1], '\0'}, NULL, 16);
  if (send(device, hex, count, MSG_NOSIGNAL) < 0) unplug();
}

static void from_kernel(void) {
  unsigned char bytes[4096];
  const ssize_t count = read(device, bytes, sizeof bytes);
  if (count <= 0) return unplug();
  for (ssize_t i = 0; i < count; i++) printf("%02x", bytes[i]);
  putchar('\n');
}

static void obey_lines(void) {
  static char input[1 << 18];
  static size_t filled;
  const ssize_t count = read(STDIN_FILENO, input + filled, sizeof input - filled);
  if (count <= 0) exit(0);
  filled += count;
  for (char *end; (end = memchr(input, '\n', filled));) {
    *end++ = '\0';
    if (!strcmp(input, "plug")) plug();
    else if (!strcmp(input, "unplug")) unplug();
    else to_kernel(input);
    memmove(input, end, filled -= end - input);
  }
}

int main(void) {
  for (;; fflush(stdout)) {
    struct pollfd watched[] = {{device, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    poll(watched, 2, -1);
    if (watched[0].revents) from_kernel();
    if (watched[1].revents) obey_lines();
  }
}
