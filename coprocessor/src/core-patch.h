// Compiled ahead of the core's USBCore.cpp, which has no setting for either of these.
#include <USBAPI.h>

// Pedalling must not wake a PC, so the Feather never signals remote wake-up. It must not offer it either: Linux
// autosuspends an open input device that does, and then waits for the signal.
#undef USB_CONFIG_REMOTE_WAKEUP
#define USB_CONFIG_REMOTE_WAKEUP 0

// The core gives interface 0 to its serial port. usb.cpp decides who has it.
int describe_first_function(uint8_t *interface_count);
bool serve_first_function(USBSetup &request);
#define CDC_GetInterface describe_first_function
#define CDC_Setup serve_first_function
