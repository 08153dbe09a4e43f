#include "control.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static char input[1 << 16];
static size_t taken, filled;

int64_t monotonic_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * NS_PER_S + now.tv_nsec;
}

void prefer_punctuality(void) {
  setpriority(PRIO_PROCESS, 0, -10);
  prctl(PR_SET_TIMERSLACK, 1);
}

void emit(const char *name, const char *format, ...) {
  printf("%s %lld ", name, (long long)monotonic_ns());
  va_list rest;
  va_start(rest, format);
  vprintf(format, rest);
  va_end(rest);
  putchar('\n');
}

int await_input(int fd, int64_t until_ns) {
  fflush(stdout);
  memmove(input, input + taken, filled -= taken);
  taken = 0;

  struct pollfd watched[] = {{filled < sizeof input ? STDIN_FILENO : -1, POLLIN, 0}, {fd, POLLIN, 0}};
  int64_t wait_ns = until_ns - monotonic_ns();
  if (wait_ns < 0) wait_ns = 0;
  const struct timespec wait = {wait_ns / NS_PER_S, wait_ns % NS_PER_S};
  ppoll(watched, 2, until_ns ? &wait : NULL, NULL);

  if (watched[0].revents) {
    const ssize_t count = read(STDIN_FILENO, input + filled, sizeof input - filled);
    if (count <= 0) exit(0);
    filled += count;
  }
  return watched[1].revents != 0;
}

char *next_command(void) {
  char *line = input + taken;
  char *end = memchr(line, '\n', filled - taken);
  if (!end) return NULL;
  *end = '\0';
  taken = end + 1 - input;
  return line;
}
