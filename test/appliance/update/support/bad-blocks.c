// Preloaded, it makes a file that begins with "BAD BLOCK" fail as UBIFS does: it opens, and every read gives EIO.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is_bad(int fd) {
  static const char mark[] = "BAD BLOCK";
  char start[sizeof mark] = "";
  if (pread(fd, start, sizeof mark - 1, 0) < 0 || strcmp(start, mark)) return 0;
  errno = EIO;
  return 1;
}

ssize_t read(int fd, void *buffer, size_t bytes) { return is_bad(fd) ? -1 : syscall(SYS_read, fd, buffer, bytes); }

ssize_t copy_file_range(int from, off64_t *from_at, int to, off64_t *to_at, size_t bytes, unsigned flags) {
  return is_bad(from) ? -1 : syscall(SYS_copy_file_range, from, from_at, to, to_at, bytes, flags);
}

int ioctl(int fd, unsigned long request, long argument) {
  return request == FICLONE && is_bad(argument) ? -1 : syscall(SYS_ioctl, fd, request, argument);
}
