#include "usb.h"

#include <avr_usb.h>
#include <err.h>
#include <sim_io.h>

#include "board.h"
#include "transfers.h"
#include "uart.h"

#define RETRY_NS (100 * NS_PER_US)
#define MAX_RETRIES 1000
#define SETTLE_FRAMES 10

enum { UDCON = 0xE0, UDINT = 0xE1, UDIEN = 0xE2, UERST = 0xEA, USB_GENERAL_VECTOR = 10 };
enum { DETACH = 0x01, RMWKUP = 0x02, SUSPI = 0x01, SOFI = 0x04, WAKEUPI = 0x10 };
enum { SET_ADDRESS = 5, GET_DESCRIPTOR = 6, SET_CONFIGURATION = 9, SET_IDLE = 10 };
enum { DEVICE = 1, CONFIGURATION = 2, INTERFACE = 4, ENDPOINT = 5, HID = 0x21, REPORT = 0x22 };
enum { HID_CLASS = 0x03, VENDOR_CLASS = 0xFF, READS = 0x80 };

bool polling = true, own_host = true;

static uint8_t hid_endpoint, pad_in_endpoint, pad_out_endpoint;  // 0 until the device is configured with them.
static int attached_frames;
static bool addressed, suspended;

int usb_token(uint32_t kind, uint8_t endpoint, uint8_t *bytes, int count) {
  struct avr_io_usb packet = {.pipe = endpoint, .sz = count, .buf = bytes};
  const int result = avr_ioctl(avr, kind, &packet);
  return result < 0 ? result : (int)packet.sz;
}

static int control_stage(uint32_t kind, uint8_t *bytes, int count) {
  for (int retries = 0; retries < MAX_RETRIES; retries++) {
    const int result = usb_token(kind, 0, bytes, count);
    uart_pump();
    board_run(RETRY_NS);
    if (result != AVR_IOCTL_USB_NAK) return result;
  }
  errx(1, "the firmware does not answer a control transfer");
}

int usb_control(uint8_t setup[SETUP_BYTES], uint8_t *data) {
  const int length = setup[6] | setup[7] << 8;
  const bool reads = setup[0] & 0x80;
  uint8_t status[PACKET_BYTES];
  control_stage(AVR_IOCTL_USB_SETUP, setup, SETUP_BYTES);
  int done = 0;
  for (int count = PACKET_BYTES; done < length && count == PACKET_BYTES; done += count) {
    if (length - done < count) count = length - done;
    count = control_stage(reads ? AVR_IOCTL_USB_READ : AVR_IOCTL_USB_WRITE, data + done, count);
    if (count < 0) return -1;
  }
  if (control_stage(reads ? AVR_IOCTL_USB_WRITE : AVR_IOCTL_USB_READ, status, 0) < 0) return -1;
  // simavr takes the status stage before the firmware has finished with the request.
  board_run(5 * RETRY_NS);
  return done;
}

static int request(uint8_t type, uint8_t code, int value, int index, uint8_t *data, int length) {
  uint8_t setup[] = {type, code, value, value >> 8, index, index >> 8, length, length >> 8};
  const int count = usb_control(setup, data);
  if (count < 0) errx(1, "the firmware stalled request %d while enumerating", code);
  return count;
}

// USB/IP carries neither of these steps, so they are ours with any host.
static void give_address(void) {
  transfers_drop();
  avr_ioctl(avr, AVR_IOCTL_USB_RESET, NULL);
  board_run(NS_PER_MS);
  request(0x00, SET_ADDRESS, 1, 0, NULL, 0);
  addressed = true;
  emit_bytes("attached", NULL, 0);
}

static void enumerate(void) {
  uint8_t data[1024];
  emit_bytes("device", data, request(0x80, GET_DESCRIPTOR, DEVICE << 8, 0, data, 18));

  const int length = request(0x80, GET_DESCRIPTOR, CONFIGURATION << 8, 0, data, 255);
  emit_bytes("configuration", data, length);
  int class = 0, interface = 0, report_bytes = 0, endpoint = 0;
  for (const uint8_t *item = data; item < data + length; item += item[0]) {
    if (item[1] == INTERFACE) class = item[5];
    if (class == HID_CLASS && item[1] == INTERFACE) interface = item[2];
    if (class == HID_CLASS && item[1] == HID) report_bytes = item[7] | item[8] << 8;
    if (class == HID_CLASS && item[1] == ENDPOINT) endpoint = item[2] & 0x0F;
    if (class == VENDOR_CLASS && item[1] == ENDPOINT) {
      *(item[2] & READS ? &pad_in_endpoint : &pad_out_endpoint) = item[2] & 0x0F;
    }
  }
  if (!endpoint) errx(1, "the firmware has no HID endpoint");

  request(0x00, SET_CONFIGURATION, 1, 0, NULL, 0);
  request(0x21, SET_IDLE, 0, interface, NULL, 0);
  emit_bytes("descriptor", data, request(0x81, GET_DESCRIPTOR, REPORT << 8, interface, data, report_bytes));
  hid_endpoint = endpoint;
}

// simavr has no start of frame, suspend or resume, so their interrupts are raised from here.
static void raise_bus_event(uint8_t flag) {
  avr->data[UDINT] |= flag;
  for (int i = 0; avr->data[UDIEN] & flag && i < avr->interrupts.vector_count; i++) {
    if (avr->interrupts.vector[i]->vector == USB_GENERAL_VECTOR) avr_raise_interrupt(avr, avr->interrupts.vector[i]);
  }
}

// Nor does it empty an endpoint that the firmware resets, as the chip does.
static void on_endpoint_reset(avr_t *chip, avr_io_addr_t address, uint8_t endpoints, void *unused) {
  (void)unused;
  uint8_t dropped[PACKET_BYTES];
  chip->data[address] = endpoints;
  // The core resets all endpoints at once when it sets them up, some of which do not exist. They are empty then.
  if (__builtin_popcount(endpoints) != 1) return;
  usb_token(AVR_IOCTL_USB_READ, __builtin_ctz(endpoints), dropped, sizeof dropped);
}

void usb_open(void) { avr_register_io_write(avr, UERST, on_endpoint_reset, NULL); }

void usb_detach(void) {
  if (addressed) emit_bytes("detached", NULL, 0);
  addressed = false;
  hid_endpoint = pad_in_endpoint = pad_out_endpoint = 0;
  attached_frames = 0;
}

void usb_suspend(bool suspend) {
  suspended = suspend;
  raise_bus_event(suspend ? SUSPI : WAKEUPI);
}

bool usb_write_to_pad(uint8_t *bytes, int count) {
  return pad_out_endpoint && usb_token(AVR_IOCTL_USB_WRITE, pad_out_endpoint, bytes, count) >= 0;
}

static bool poll_endpoint(uint8_t endpoint, const char *event) {
  uint8_t report[PACKET_BYTES];
  const int count = polling && endpoint ? usb_token(AVR_IOCTL_USB_READ, endpoint, report, sizeof report) : 0;
  if (count > 0) emit_bytes(event, report, count);
  return count > 0;
}

bool usb_frame(void) {
  if (avr->data[UDCON] & RMWKUP) emit_bytes("wakeup", NULL, 0);
  avr->data[UDCON] &= ~RMWKUP;
  if (avr->data[UDCON] & DETACH) usb_detach();
  if (!powered || suspended || avr->data[UDCON] & DETACH) return false;
  if (!addressed && ++attached_frames == SETTLE_FRAMES) {
    give_address();
    if (own_host) enumerate();
  }
  if (!addressed) return false;

  raise_bus_event(SOFI);
  if (!own_host) return transfers_frame();
  const bool pad_reported = poll_endpoint(pad_in_endpoint, "xusb-report");
  return poll_endpoint(hid_endpoint, "report") || pad_reported;
}
