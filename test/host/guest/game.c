// Sees in the guest what a game would, through evdev and SDL. Takes one command a line, and answers each with any
// number of `say` lines and then `done`. Input events come at any time, as `event MS TYPE CODE VALUE`.
#include <SDL2/SDL.h>
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/input.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

#define MAX_DEVICES 16

static struct pollfd watched[1 + MAX_DEVICES] = {{STDIN_FILENO, POLLIN, 0}};
static int watched_count = 1;
static SDL_GameController *pad;

static void open_devices(void) {
  while (watched_count > 1) close(watched[--watched_count].fd);
  glob_t found = {0};
  glob("/sys/bus/usb/devices/1-1/*/input/input*/event*", 0, NULL, &found);
  glob("/sys/bus/usb/devices/1-1/*/*/input/input*/event*", GLOB_APPEND, NULL, &found);
  for (size_t i = 0; i < found.gl_pathc && i < MAX_DEVICES; i++) {
    char path[64], name[128] = "";
    snprintf(path, sizeof path, "/dev/input%s", strrchr(found.gl_pathv[i], '/'));
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) continue;
    ioctl(fd, EVIOCSCLOCKID, &(int){CLOCK_MONOTONIC});
    ioctl(fd, EVIOCGNAME(sizeof name), name);
    watched[watched_count++] = (struct pollfd){fd, POLLIN, 0};
    printf("say %s\n", name);
  }
  globfree(&found);
}

// The kernel's own record, which includes keys that went down before the device was opened.
static void say_keys(void) {
  for (int i = 1; i < watched_count; i++) {
    uint8_t down[KEY_CNT / 8] = {0};
    ioctl(watched[i].fd, EVIOCGKEY(sizeof down), down);
    for (int code = 0; code < KEY_CNT; code++) {
      if (down[code / 8] >> code % 8 & 1) printf("say %d\n", code);
    }
  }
}

static void start_sdl(void) {
  SDL_Quit();
  if (SDL_Init(SDL_INIT_GAMECONTROLLER)) errx(1, "SDL: %s", SDL_GetError());
  for (int i = 0; i < SDL_NumJoysticks(); i++) printf("say %s\n", SDL_JoystickNameForIndex(i));
  pad = SDL_GameControllerOpen(0);
}

// Every control that is not at rest.
static void say_pad(void) {
  if (!pad) errx(1, "SDL has no game controller");
  SDL_GameControllerUpdate();
  for (int axis = 0; axis < SDL_CONTROLLER_AXIS_MAX; axis++) {
    const int value = SDL_GameControllerGetAxis(pad, axis);
    if (value) printf("say %s %d\n", SDL_GameControllerGetStringForAxis(axis), value);
  }
  for (int button = 0; button < SDL_CONTROLLER_BUTTON_MAX; button++) {
    if (SDL_GameControllerGetButton(pad, button)) printf("say %s 1\n", SDL_GameControllerGetStringForButton(button));
  }
}

static void rumble(int strength) {
  if (SDL_GameControllerRumble(pad, strength, 0, 60000)) errx(1, "SDL: %s", SDL_GetError());
}

static void say_clock(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  printf("say %.3f\n", now.tv_sec * 1e3 + now.tv_nsec / 1e6);
}

static void run_shell(const char *command) {
  FILE *output = popen(command, "r");
  if (!output) err(1, "popen");
  for (char line[1024]; fgets(line, sizeof line, output);) printf("say %.*s\n", (int)strcspn(line, "\n"), line);
  pclose(output);
}

static void obey(void) {
  char line[1024];
  if (!fgets(line, sizeof line, stdin)) exit(0);
  if (!strcmp(line, "open\n")) open_devices();
  else if (!strcmp(line, "keys\n")) say_keys();
  else if (!strcmp(line, "sdl\n")) start_sdl();
  else if (!strcmp(line, "pad\n")) say_pad();
  else if (!strcmp(line, "clock\n")) say_clock();
  else if (!strncmp(line, "rumble ", 7)) rumble(atoi(line + 7));
  else if (!strncmp(line, "sh ", 3)) run_shell(line + 3);
  else errx(1, "unknown command %s", line);
  puts("done");
}

static void pass_on_events(struct pollfd *device) {
  for (struct input_event event; read(device->fd, &event, sizeof event) == sizeof event;) {
    const double ms = event.input_event_sec * 1e3 + event.input_event_usec / 1e3;
    printf("event %.3f %d %d %d\n", ms, event.type, event.code, event.value);
  }
  if (device->revents & POLLHUP) {
    close(device->fd);
    device->fd = -1;
  }
}

int main(void) {
  // A buffer would hide a waiting command from poll.
  setvbuf(stdin, NULL, _IONBF, 0);
  for (puts("done");;) {
    fflush(stdout);
    poll(watched, watched_count, -1);
    for (int i = 1; i < watched_count; i++) pass_on_events(&watched[i]);
    if (watched[0].revents) obey();
  }
}
