// Compiled ahead of the core's USBCore.cpp, which has no setting for this.
//
// Pedalling must not wake a PC, so the Feather never signals remote wake-up. It must not offer it either: Linux
// autosuspends an open input device that does, and then waits for the signal.
#include <USBAPI.h>

#undef USB_CONFIG_REMOTE_WAKEUP
#define USB_CONFIG_REMOTE_WAKEUP 0
