// The number that the chip's maker gave it, as the answer to a control request.
#pragma once

// As a string descriptor of 20 hex digits.
int send_serial_number();

// As the 28 bits of an XUSB device id.
int send_device_id();
