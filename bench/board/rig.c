// The rider and the Feather, inside the guest so that both keep to its clock. The Feather is the firmware's own
// receiver on a pty. Commands come as lines through /dev/bench/rig:
//   pedal RPM EDGES   turns the crank, back and forth by that many edges unless EDGES is 0
//   report NAME       prints the edges, the outputs and each reversal's delay in microseconds since the last report
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <linux/random.h>
#include <math.h>
#include <poll.h>
#include <pty.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "receiver.h"

#define EDGES_PER_TURN 36
#define MAX_REVERSALS 1000
#define BOOT_RPM 60
// What QEMU's DHCP server gives out, so the page counts only once the network is up.
#define LAN_ADDRESS "10.0.2.15"
#define PROBE_EVERY_US 100000

static struct {
  int rpm, edges_each_way, edges;
  bool speed, backward;
  double due_s;
} crank;

static struct {
  int edges, outputs, reversals, answered;
  // When each reversal came, and once it is answered, how long that took.
  double reversal_s[MAX_REVERSALS];
} tally;

static double now_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

static int opened(const char *path, int flags) {
  const int fd = open(path, flags);
  if (fd < 0) err(1, "bench: failed: %s", path);
  return fd;
}

// Legs push twice a turn and drift, so the cadence keeps changing, as it does on a ride.
static double gap_s(void) {
  const double push = 0.1 * sin(4 * M_PI * crank.edges / EDGES_PER_TURN);
  const double drift = 0.05 * sin(2 * M_PI * crank.edges / (10 * EDGES_PER_TURN));
  return 60.0 / crank.rpm / EDGES_PER_TURN * (1 + push + drift);
}

static void make_edge(int pins) {
  crank.edges++;
  if (crank.edges_each_way && crank.edges % crank.edges_each_way == 0 && tally.reversals < MAX_REVERSALS) {
    crank.backward = !crank.backward;
    tally.reversal_s[tally.reversals++] = crank.due_s;
  }
  crank.speed = !crank.speed;
  if (pwrite(pins, (char[]){'0' + crank.speed, '0' + !crank.backward}, 2, 0) != 2) err(1, "bench: failed: pins");
  tally.edges++;
  crank.due_s += gap_s();
}

static void note_output(double at_s) {
  static bool had_first;
  if (!had_first) printf("bench: key %.3f\n", at_s);
  had_first = true;
  tally.outputs++;
  for (; tally.answered < tally.reversals; tally.answered++)
    tally.reversal_s[tally.answered] = at_s - tally.reversal_s[tally.answered];
}

// An output is a change of keys, or from the bare program any byte.
static void hear(int uart, Receiver *feather, bool is_bare) {
  uint8_t bytes[256];
  const ssize_t count = read(uart, bytes, sizeof bytes);
  const double at_s = now_s();
  for (ssize_t i = 0; i < count; i++) {
    const HidState before = feather->accepted.hid;
    if (!is_bare) receiver_read(feather, bytes[i], at_s * 1000);
    if (is_bare || memcmp(&before, &feather->accepted.hid, sizeof before)) note_output(at_s);
  }
  if (!feather->answer_due) return;
  receiver_answer(feather, bytes, at_s * 1000);
  if (write(uart, bytes, STATUS_FRAME_BYTES) < 0) err(1, "bench: failed: UART");
}

static void check_silence(Receiver *feather) {
  const HidState before = feather->accepted.hid;
  receiver_check_silence(feather, now_s() * 1000);
  if (memcmp(&before, &feather->accepted.hid, sizeof before)) tally.outputs++;
}

static void obey(const char *line) {
  char name[32];
  const bool was_resting = !crank.rpm;
  if (sscanf(line, "pedal %d %d", &crank.rpm, &crank.edges_each_way) == 2) {
    if (was_resting) crank.due_s = now_s();
  } else if (sscanf(line, "report %31s", name) == 1) {
    printf("bench: rig %s %d %d", name, tally.edges, tally.outputs);
    for (int i = 0; i < tally.reversals; i++) printf(" %.0f", i < tally.answered ? tally.reversal_s[i] * 1e6 : -1);
    printf("\n");
    memset(&tally, 0, sizeof tally);
  }
}

static bool page_answers(void) {
  static const char request[] = "GET / HTTP/1.1\r\nHost: " LAN_ADDRESS "\r\nConnection: close\r\n\r\n";
  const struct sockaddr_in unit = {.sin_family = AF_INET, .sin_port = htons(80), .sin_addr = {inet_addr(LAN_ADDRESS)}};
  char answer[4096] = "";
  const int fd = socket(AF_INET, SOCK_STREAM, 0);
  const bool answered = connect(fd, (const struct sockaddr *)&unit, sizeof unit) == 0 &&
                        send(fd, request, strlen(request), MSG_NOSIGNAL) > 0 && read(fd, answer, sizeof answer - 1) > 0;
  close(fd);
  return answered && strstr(answer, " 200 ");
}

// The file starts bench.service. This process keeps the initramfs as its root, so it goes by the folder's descriptor.
static int await_page(int folder) {
  while (!page_answers()) usleep(PROBE_EVERY_US);
  printf("bench: page %.3f\n", now_s());
  return openat(folder, "booted", O_CREAT | O_WRONLY, 0644) < 0;
}

// Only root may open it, as with a UART that udev has not seen yet.
static int open_uart(void) {
  int ours, theirs;
  char path[64];
  struct termios raw = {0};
  cfmakeraw(&raw);
  if (openpty(&ours, &theirs, path, &raw, NULL) || chmod(path, 0600) || symlink(path, "/dev/ttyS1"))
    err(1, "bench: failed: pty");
  return ours;
}

// Every boot but a unit's first has a saved seed. Without one, Node would wait while the kernel gathers randomness.
static void credit_seed(void) {
  const int bits = 256;
  if (ioctl(opened("/dev/random", O_WRONLY), RNDADDTOENTCNT, &bits)) err(1, "bench: failed: seed");
}

int main(int argc, char **argv) {
  const bool is_bare = argc > 1 && strcmp(argv[1], "bare") == 0;
  static char line_buffer[16 * MAX_REVERSALS];
  setvbuf(stdout, line_buffer, _IOLBF, sizeof line_buffer);
  credit_seed();
  const int folder = opened("/dev/bench", O_RDONLY);
  const int pins = opened("/sys/module/speed_pin/parameters/levels", O_WRONLY);
  struct pollfd inputs[] = {{open_uart(), POLLIN, 0}, {opened("/dev/bench/rig", O_RDWR), POLLIN, 0}};
  if (daemon(0, 1) || sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1})) err(1, "bench: failed: rig");
  if (fork() == 0) return await_page(folder);

  Receiver feather = {.usb = USB_CONFIGURED};
  crank.rpm = BOOT_RPM;
  crank.due_s = now_s();
  for (;;) {
    const double wait_s = fmax(0, crank.due_s - now_s());
    const struct timespec wait = {wait_s, fmod(wait_s, 1) * 1e9};
    ppoll(inputs, 2, crank.rpm ? &wait : NULL, NULL);
    check_silence(&feather);
    if (inputs[0].revents) hear(inputs[0].fd, &feather, is_bare);
    if (inputs[1].revents) {
      char lines[256] = "";
      if (read(inputs[1].fd, lines, sizeof lines - 1) < 0) err(1, "bench: failed: commands");
      for (char *line = strtok(lines, "\n"); line; line = strtok(NULL, "\n")) obey(line);
    }
    if (crank.rpm && now_s() >= crank.due_s) make_edge(pins);
  }
}
