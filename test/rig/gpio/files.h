// The files and folders of /sys/class/gpio.
#pragma once
#include <fuse.h>

extern const struct fuse_operations GPIO_FILES;
