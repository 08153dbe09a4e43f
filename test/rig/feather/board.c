#include "board.h"

#include <avr_ioport.h>
#include <err.h>
#include <sim_elf.h>
#include <stdio.h>
#include <string.h>

#include "usb.h"

#define CLOCK_HZ 8000000
#define NS_PER_CYCLE (NS_PER_S / CLOCK_HZ)
#define BUTTON_BIT 6  // Pin 10 is PB6.
#define LED_BIT 7     // Pin 13 is PC7.
#define PORTB 0x25
#define DDRC 0x27
#define PORTC 0x28
#define RAM_START 0x100
#define BOOT_KEY 0x0800
#define BOOTLOADER 0x7000
#define EECR 0x3F
#define EEPE 0x02
#define SPMCSR 0x57
#define READ_SIGNATURE 0x21  // SIGRD and SPMEN.
#define SIGNATURE_CYCLES 4
#define SERIAL_ADDRESS 0x0E

avr_t *avr;
bool powered = true;
int64_t emulated_ns;
uint8_t chip_serial[] = {0x59, 0x36, 0x33, 0x30, 0x31, 0x38, 0x15, 0x0A, 0x1F, 0xC4};

static bool button_closed, lit, restarted;
static void (*reset_core)(avr_t *);

void emit_bytes(const char *name, const void *bytes, size_t count) {
  char hex[2 * count + 1];
  hex[0] = '\0';
  for (size_t i = 0; i < count; i++) sprintf(hex + 2 * i, "%02x", ((const uint8_t *)bytes)[i]);
  emit(name, "%lld %s", (long long)emulated_ns, hex);
}

void emit_flag(const char *name, bool flag) { emit_bytes(name, &flag, 1); }

static void log_errors(avr_t *chip, const int level, const char *format, va_list rest) {
  (void)chip;
  if (level <= LOG_ERROR) vfprintf(stderr, format, rest);
}

// main.c does the waiting.
static void skip_sleep(avr_t *chip, avr_cycle_count_t cycles) { (void)chip, (void)cycles; }

static void note_reset(avr_t *chip) {
  if (reset_core) reset_core(chip);
  restarted = true;
}

// A sleeping chip skips to its next timer, so one must stand at the end of each run.
static avr_cycle_count_t end_of_run(avr_t *chip, avr_cycle_count_t when, void *unused) {
  (void)when, (void)unused;
  return chip->cycle + 1;
}

static avr_cycle_count_t hide_signature(avr_t *chip, avr_cycle_count_t when, void *program) {
  (void)when;
  memcpy(chip->flash + SERIAL_ADDRESS, program, sizeof chip_serial);
  return 0;
}

// simavr has no signature row, so the serial number lies over the flash for the few cycles in which LPM would read it.
static void show_signature(avr_t *chip, avr_io_addr_t address, uint8_t value, void *program) {
  (void)address;
  if (value != READ_SIGNATURE) return;
  memcpy(chip->flash + SERIAL_ADDRESS, chip_serial, sizeof chip_serial);
  avr_cycle_timer_register(chip, SIGNATURE_CYCLES, hide_signature, program);
}

static void note_eeprom_write(avr_t *chip, avr_io_addr_t address, uint8_t value, void *unused) {
  (void)chip, (void)address, (void)unused;
  if (value & EEPE) emit_bytes("eeprom-write", NULL, 0);
}

void board_load(const char *elf_path) {
  static elf_firmware_t firmware;
  avr_global_logger_set(log_errors);
  if (elf_read_firmware(elf_path, &firmware) != 0) errx(1, "cannot read %s", elf_path);
  avr = avr_make_mcu_by_name("atmega32u4");
  avr_init(avr);
  firmware.frequency = CLOCK_HZ;
  avr_load_firmware(avr, &firmware);
  avr_register_io_write(avr, SPMCSR, show_signature, firmware.flash + SERIAL_ADDRESS);
  avr_register_io_write(avr, EECR, note_eeprom_write, NULL);
  avr->sleep = skip_sleep;
  reset_core = avr->reset;
  avr->reset = note_reset;
}

void board_button(bool closed) {
  button_closed = closed;
  // An open button leaves the pin to the chip's own pull-up.
  avr_ioport_external_t pull = {.name = 'B', .mask = closed << BUTTON_BIT, .value = 0};
  avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('B'), &pull);
  avr_irq_t *pin = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), BUTTON_BIT);
  pin->flags &= ~IRQ_FLAG_FILTERED;
  avr_raise_irq(pin, !closed && avr->data[PORTB] >> BUTTON_BIT & 1);
}

static void after_reset(void) {
  restarted = false;
  board_button(button_closed);
  usb_detach();
}

void board_run(int64_t duration_ns) {
  if (powered) {
    const avr_cycle_count_t end = avr->cycle + duration_ns / NS_PER_CYCLE;
    avr_cycle_timer_register(avr, duration_ns / NS_PER_CYCLE, end_of_run, NULL);
    while (avr->cycle < end && !restarted) {
      const int state = avr_run(avr);
      if (state == cpu_Done || state == cpu_Crashed) errx(1, "the firmware crashed at 0x%04x", avr->pc);
    }
  }
  emulated_ns += duration_ns;
  if (restarted) {
    // There is no bootloader here. The flag says whether the real one would find its key and stay.
    emit_flag("restart", avr->data[BOOT_KEY] == 0x77 && avr->data[BOOT_KEY + 1] == 0x77);
    after_reset();
  }
  const bool now_lit = powered && (avr->data[PORTC] & avr->data[DDRC]) >> LED_BIT;
  if (now_lit != lit) emit_flag("led", lit = now_lit);
}

void board_power(bool on) {
  if (on == powered) return;
  powered = on;
  memset(avr->data + RAM_START, 0xA5, avr->ramend + 1 - RAM_START);
  avr_reset(avr);
  after_reset();
}

void board_hang(void) {
  static const uint8_t JUMP_TO_SELF[] = {0xFF, 0xCF};
  memcpy(avr->flash + BOOTLOADER, JUMP_TO_SELF, sizeof JUMP_TO_SELF);
  avr->pc = BOOTLOADER;
  avr->state = cpu_Running;
}
