#include "files.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pins.h"

#define TEXT_BYTES 80

static const char *const ROOT_FILES[] = {"export", "unexport", NULL};
static const char *const CHIP_FILES[] = {"base", "label", "ngpio", NULL};
static const char *const PIN_FILES[] = {"active_low", "direction", "edge", "value", NULL};
static const char *const PIN_FILES_WITHOUT_INTERRUPT[] = {"active_low", "direction", "value", NULL};

typedef struct {
  const Chip *chip;
  Pin *pin;
  const char *const *siblings;
  const char *file;  // "" for the folder itself, NULL when there is no such path.
} Node;

static Node find(const char *path) {
  Node node = {.siblings = ROOT_FILES};
  int number, end = 0;
  if (sscanf(path, "/gpiochip%d%n", &number, &end) == 1) {
    for (int i = 0; i < chip_count; i++) {
      if (chips[i].base == number) node = (Node){.chip = &chips[i], .siblings = CHIP_FILES};
    }
  } else if (sscanf(path, "/gpio%d%n", &number, &end) == 1 && number >= 0 && number < MAX_PINS) {
    Pin *pin = &pins[number];
    const char *const *files = pin->lacks_interrupt ? PIN_FILES_WITHOUT_INTERRUPT : PIN_FILES;
    if (pin->exported) node = (Node){.pin = pin, .siblings = files};
  }
  if (end && node.siblings == ROOT_FILES) return node;
  const char *name = path + end + (path[end] == '/');
  if (!*name) node.file = "";
  for (const char *const *file = node.siblings; *file; file++) {
    if (!strcmp(name, *file)) node.file = *file;
  }
  return node;
}

static bool is(Node node, const char *file) { return node.file && !strcmp(node.file, file); }

static OpenValue *value_of(const struct fuse_file_info *info) { return (OpenValue *)(uintptr_t)info->fh; }

static int get_attributes(const char *path, struct stat *attributes, struct fuse_file_info *info) {
  (void)info;
  const Node node = find(path);
  *attributes = (struct stat){.st_mode = is(node, "") ? S_IFDIR | 0755 : S_IFREG | 0644, .st_nlink = 1, .st_size = 4096};
  return node.file ? 0 : -ENOENT;
}

static int list(const char *path, void *entries, fuse_fill_dir_t add, off_t offset, struct fuse_file_info *info,
                enum fuse_readdir_flags flags) {
  (void)offset, (void)info, (void)flags;
  const Node node = find(path);
  for (const char *const *file = node.siblings; *file; file++) add(entries, *file, NULL, 0, 0);
  if (node.siblings != ROOT_FILES) return 0;
  char name[TEXT_BYTES];
  for (int i = 0; i < chip_count; i++) sprintf(name, "gpiochip%d", chips[i].base), add(entries, name, NULL, 0, 0);
  for (int i = 0; i < MAX_PINS; i++) {
    if (pins[i].exported) sprintf(name, "gpio%d", i), add(entries, name, NULL, 0, 0);
  }
  return 0;
}

static int open_file(const char *path, struct fuse_file_info *info) {
  const Node node = find(path);
  info->direct_io = true;
  if (!is(node, "value")) return node.file ? 0 : -ENOENT;
  for (OpenValue *value = open_values; value < open_values + MAX_OPEN_VALUES; value++) {
    if (value->pin) continue;
    *value = (OpenValue){.pin = node.pin, .ready = true};
    info->fh = (uintptr_t)value;
    return 0;
  }
  return -ENFILE;
}

// So a shell or Node that writes to a missing file is told of permissions, not that it is missing.
static int create_file(const char *path, mode_t mode, struct fuse_file_info *info) {
  (void)path, (void)mode, (void)info;
  return -EACCES;
}

static int close_file(const char *path, struct fuse_file_info *info) {
  (void)path;
  OpenValue *value = value_of(info);
  if (value && value->waiter) fuse_pollhandle_destroy(value->waiter);
  if (value) *value = (OpenValue){0};
  return 0;
}

static int read_file(const char *path, char *bytes, size_t size, off_t offset, struct fuse_file_info *info) {
  if (value_of(info) && value_of(info)->orphaned) return -ENODEV;
  const Node node = find(path);
  char text[TEXT_BYTES];
  if (is(node, "value")) sprintf(text, "%d\n", pin_value(node.pin));
  else if (is(node, "active_low")) sprintf(text, "%d\n", node.pin->active_low);
  else if (is(node, "direction")) sprintf(text, "%s\n", node.pin->is_output ? "out" : "in");
  else if (is(node, "edge")) sprintf(text, "%s\n", EDGE_NAMES[node.pin->edge]);
  else if (is(node, "base")) sprintf(text, "%d\n", node.chip->base);
  else if (is(node, "label")) sprintf(text, "%s\n", node.chip->label);
  else if (is(node, "ngpio")) sprintf(text, "%d\n", node.chip->lines);
  else return node.file ? -EACCES : -ENODEV;
  if (value_of(info)) value_of(info)->ready = false;

  const size_t left = offset < (off_t)strlen(text) ? strlen(text) - offset : 0;
  if (size > left) size = left;
  if (size) memcpy(bytes, text + offset, size);
  return size;
}

static int write_file(const char *path, const char *bytes, size_t size, off_t offset, struct fuse_file_info *info) {
  (void)offset, (void)info;
  const Node node = find(path);
  char word[TEXT_BYTES] = "";
  memcpy(word, bytes, size < sizeof word ? size : sizeof word - 1);
  word[strcspn(word, "\n")] = '\0';
  int error = 0;
  if (is(node, "export")) error = pin_export(atoi(word));
  else if (is(node, "unexport")) error = pin_unexport(atoi(word));
  else if (is(node, "active_low")) error = pin_set_active_low(node.pin, atoi(word));
  else if (is(node, "direction")) error = pin_set_direction(node.pin, word);
  else if (is(node, "edge")) error = pin_set_edge(node.pin, word);
  else if (is(node, "value")) error = pin_set_value(node.pin, atoi(word));
  else error = -EPERM;
  return error ? error : (int)size;
}

static int poll_file(const char *path, struct fuse_file_info *info, struct fuse_pollhandle *waiter, unsigned *events) {
  (void)path;
  OpenValue *value = value_of(info);
  *events = POLLIN | POLLOUT | (value && (value->ready || value->orphaned) ? POLLPRI | POLLERR : 0);
  if (value && waiter) {
    struct fuse_pollhandle *older = value->waiter;
    value->waiter = waiter;
    waiter = older;
  }
  if (waiter) fuse_pollhandle_destroy(waiter);
  return 0;
}

static void *start(struct fuse_conn_info *connection, struct fuse_config *config) {
  (void)connection;
  // Pins come and go behind the kernel's back.
  config->entry_timeout = config->attr_timeout = config->negative_timeout = 0;
  return NULL;
}

const struct fuse_operations GPIO_FILES = {
    .init = start,
    .getattr = get_attributes,
    .readdir = list,
    .open = open_file,
    .create = create_file,
    .release = close_file,
    .read = read_file,
    .write = write_file,
    .poll = poll_file,
};
