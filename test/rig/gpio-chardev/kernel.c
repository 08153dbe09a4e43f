// Stands in for the C library's ioctl on /dev/gpiochip*, by the rules of gpiolib-cdev.c and with the structures of
// linux/gpio.h. A chip is a file that holds "LINES LABEL". A line request is a pipe. All chips share their lines.
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <poll.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_LINES 256
#define EDGE_FLAGS (GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING)

typedef struct {
  bool level;
  // What a request for the line, a request for its edges and a reading fail with, or 0.
  int request_errno, edges_errno, read_errno;
  int reader, writer;
  uint64_t flags;
  uint32_t queue_size, seqno;
} Line;

static Line lines[MAX_LINES];

static int fail(int number) { return errno = number, -1; }

// A request ends when its descriptor is closed.
bool is_requested(int offset) {
  Line *line = &lines[offset];
  struct pollfd pipe_end = {.fd = line->writer};
  if (line->writer && poll(&pipe_end, 1, 0) > 0) close(line->writer), line->writer = 0;
  return line->writer;
}

void set_faults(int offset, int request_errno, int edges_errno, int read_errno) {
  lines[offset].request_errno = request_errno;
  lines[offset].edges_errno = edges_errno;
  lines[offset].read_errno = read_errno;
}

// An interrupt at `timestamp_ns`, after which the line has `level`. Without a timestamp the level changes unheard.
bool drive(int offset, bool level, uint64_t timestamp_ns) {
  Line *line = &lines[offset];
  line->level = level;
  const uint64_t flag = level ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING;
  if (!timestamp_ns || !is_requested(offset) || !(line->flags & flag)) return true;
  struct gpio_v2_line_event event;
  int waiting;
  syscall(SYS_ioctl, line->reader, FIONREAD, &waiting);
  if (waiting / sizeof event == line->queue_size && read(line->reader, &event, sizeof event) < 0) return false;
  line->seqno++;
  event = (struct gpio_v2_line_event){
      .timestamp_ns = timestamp_ns,
      .id = level ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE,
      .offset = offset,
      .seqno = line->seqno,
      .line_seqno = line->seqno,
  };
  return write(line->writer, &event, sizeof event) == sizeof event;
}

static int get_chip_info(int fd, struct gpiochip_info *info) {
  char text[64] = "";
  *info = (struct gpiochip_info){.name = "gpiochip"};
  const bool is_chip = pread(fd, text, sizeof text - 1, 0) > 0 && sscanf(text, "%u %31s", &info->lines, info->label) == 2;
  return is_chip ? 0 : fail(ENOTTY);
}

static int get_line(int fd, struct gpio_v2_line_request *request) {
  struct gpiochip_info chip;
  if (get_chip_info(fd, &chip)) return -1;
  const uint64_t flags = request->config.flags;
  const uint32_t offset = request->offsets[0], size = request->event_buffer_size, most = GPIO_V2_LINES_MAX * 16;
  for (int i = 0; i < 5; i++) {
    if (request->padding[i] || request->config.padding[i]) return fail(EINVAL);
  }
  // The kernel takes more than this, which is all that is modelled.
  const bool is_one_input = request->num_lines == 1 && (flags & ~EDGE_FLAGS) == GPIO_V2_LINE_FLAG_INPUT;
  if (!is_one_input || request->config.num_attrs || offset >= chip.lines) return fail(EINVAL);
  Line *line = &lines[offset];
  if (is_requested(offset)) return fail(EBUSY);
  if (line->request_errno) return fail(line->request_errno);
  if (flags & EDGE_FLAGS && line->edges_errno) return fail(line->edges_errno);
  int ends[2];
  if (pipe2(ends, O_CLOEXEC)) return -1;
  request->fd = line->reader = ends[0];
  line->writer = ends[1];
  line->flags = flags;
  line->seqno = 0;
  line->queue_size = !size ? 16 : size > most ? most : size;
  return 0;
}

static int get_values(int fd, struct gpio_v2_line_values *values) {
  for (int offset = 0; offset < MAX_LINES; offset++) {
    const Line *line = &lines[offset];
    if (line->reader != fd || !is_requested(offset)) continue;
    if (line->read_errno) return fail(line->read_errno);
    if (!(values->mask & 1)) return fail(EINVAL);
    values->bits = line->level;
    return 0;
  }
  return fail(EINVAL);
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (request == GPIO_GET_CHIPINFO_IOCTL) return get_chip_info(fd, argument);
  if (request == GPIO_V2_GET_LINE_IOCTL) return get_line(fd, argument);
  if (request == GPIO_V2_LINE_GET_VALUES_IOCTL) return get_values(fd, argument);
  return request == FIONBIO ? syscall(SYS_ioctl, fd, request, argument) : fail(EINVAL);
}
