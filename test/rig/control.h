// How the rig's programs talk to program.js: one command a line in, one event a line out.
#pragma once
#include <stddef.h>
#include <stdint.h>

#define NS_PER_US 1000LL
#define NS_PER_MS 1000000LL
#define NS_PER_S 1000000000LL

int64_t monotonic_ns(void);

// Asks the scheduler to wake this process on time, as far as it may.
void prefer_punctuality(void);

// Prints the event's name, CLOCK_MONOTONIC in ns, then the rest.
void emit(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Waits until `fd` (if not -1) or a command is ready, or until `until_ns` (if not 0). Gives whether `fd` is ready.
// Ends the process when standard input closes, so that no rig outlives its test.
int await_input(int fd, int64_t until_ns);

// The next whole command line, or NULL. It is valid until the next call of this or `await_input`.
char *next_command(void);
