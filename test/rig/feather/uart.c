#include "uart.h"

#include <avr_uart.h>
#include <err.h>
#include <fcntl.h>
#include <pty.h>
#include <string.h>
#include <unistd.h>

#include "board.h"

#define BAUD 250000
#define BITS_PER_BYTE 10
#define UCSR1A 0xC8
#define U2X1 0x02
#define UBRR1 0xCC
#define PTY_READ_BYTES 4096

bool wire_joined = true;

static int pty;
static bool tapped;
static avr_uart_t *uart;
static uint8_t incoming[1 << 17], outgoing[256];
static size_t incoming_taken, incoming_count, outgoing_count;

static bool runs_at_link_rate(void) {
  const unsigned divisor = (avr->data[UBRR1] | avr->data[UBRR1 + 1] << 8) + 1;
  return divisor * (avr->data[UCSR1A] & U2X1 ? 8 : 16) * BAUD == avr->frequency;
}

static void on_output(avr_irq_t *irq, uint32_t byte, void *unused) {
  (void)irq, (void)unused;
  if (!runs_at_link_rate()) errx(1, "the firmware's UART is not at %d baud", BAUD);
  if (outgoing_count < sizeof outgoing) outgoing[outgoing_count++] = byte;
}

int uart_open(bool tap) {
  tapped = tap;
  struct termios raw = {.c_cflag = CREAD | B38400};
  cfmakeraw(&raw);
  // The slave stays open here, so that the wire outlives each gateway.
  int slave;
  if (openpty(&pty, &slave, NULL, &raw, NULL) != 0) err(1, "openpty");
  fcntl(pty, F_SETFL, O_NONBLOCK);
  emit("pty", "%s", ttyname(slave));

  avr_io_t *io = avr->io_port;
  while (strcmp(io->kind, "uart") != 0) io = io->next;
  uart = (avr_uart_t *)io;
  uart->flags = 0;
  avr_irq_register_notify(uart->io.irq + UART_IRQ_OUTPUT, on_output, NULL);
  return pty;
}

bool uart_has_room(void) { return incoming_count - incoming_taken < PTY_READ_BYTES; }

void uart_to_feather(const uint8_t *bytes, size_t count) {
  memmove(incoming, incoming + incoming_taken, incoming_count -= incoming_taken);
  incoming_taken = 0;
  if (count > sizeof incoming - incoming_count) errx(1, "too many bytes wait for the Feather");
  memcpy(incoming + incoming_count, bytes, count);
  incoming_count += count;
}

void uart_to_gateway(const uint8_t *bytes, size_t count) {
  // As on a wire, bytes that nobody reads are lost.
  if (write(pty, bytes, count) < 0) return;
}

void uart_read_pty(void) {
  uint8_t bytes[PTY_READ_BYTES];
  const ssize_t count = read(pty, bytes, sizeof bytes);
  if (count > 0 && wire_joined) uart_to_feather(bytes, count);
}

bool uart_pump(void) {
  // Whole frames, so that the gateway wakes once for each, as it does behind a real UART's FIFO.
  if (outgoing_count > 1 && (outgoing[outgoing_count - 1] == 0 || outgoing_count == sizeof outgoing)) {
    if (tapped) emit_bytes("uart", outgoing, outgoing_count);
    if (wire_joined) uart_to_gateway(outgoing, outgoing_count);
    outgoing_count = 0;
  }
  if (!powered) incoming_taken = incoming_count;

  // simavr counts a parity bit that is not there.
  uart->cycles_per_byte = avr->frequency / BAUD * BITS_PER_BYTE;
  const uart_fifo_t *fifo = &uart->input;
  while (incoming_taken < incoming_count && (fifo->write + 1) % uart_fifo_fifo_size != fifo->read) {
    avr_raise_irq(uart->io.irq + UART_IRQ_INPUT, incoming[incoming_taken++]);
  }
  return fifo->write != fifo->read;
}
