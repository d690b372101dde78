#include "serial.h"

#include <avr/interrupt.h>
#include <stdbool.h>
#include <util/crc16.h>

#include "clock.h"
#include "protocol.h"

#define BAUD 500000UL
#define FLAG 0x7e
#define ESCAPE 0x7d
#define ESCAPE_XOR 0x20
// What the CRC of a message and its own checksum comes to.
#define GOOD_CRC 0xf0b8

// The indices wrap by themselves, and so can never leave the buffer.
struct ring {
  uint8_t bytes[256];
  uint8_t head, tail;
};

static volatile struct ring incoming, outgoing;

// A byte that finds no room is dropped, which fails the checksum of its frame.
ISR(USART_RX_vect) {
  const uint8_t byte = UDR0;
  if ((uint8_t)(incoming.head + 1) != incoming.tail) incoming.bytes[incoming.head++] = byte;
}

ISR(USART_UDRE_vect) {
  UDR0 = outgoing.bytes[outgoing.tail++];
  if (outgoing.tail == outgoing.head) UCSR0B &= ~_BV(UDRIE0);
}

void serial_start(void) {
  UCSR0A = _BV(U2X0);
  UBRR0 = F_CPU / 8 / BAUD - 1;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

static uint8_t get(void) {
  cli();
  while (incoming.head == incoming.tail) clock_sleep();
  sei();
  const uint8_t byte = incoming.bytes[incoming.tail];
  incoming.tail++;
  return byte;
}

static void put(uint8_t byte) {
  cli();
  while ((uint8_t)(outgoing.head + 1) == outgoing.tail) clock_sleep();
  outgoing.bytes[outgoing.head++] = byte;
  UCSR0B |= _BV(UDRIE0);
  sei();
}

static void put_escaped(uint8_t byte) {
  if (byte == FLAG || byte == ESCAPE) {
    put(ESCAPE);
    byte ^= ESCAPE_XOR;
  }
  put(byte);
}

uint8_t serial_receive(uint8_t *message) {
  for (;;) {
    uint8_t length = 0;
    uint16_t crc = 0xffff;
    bool is_escaped = false, fits = true;
    for (uint8_t byte = get(); byte != FLAG; byte = get()) {
      if (is_escaped) byte ^= ESCAPE_XOR;
      is_escaped = !is_escaped && byte == ESCAPE;
      if (is_escaped) continue;
      fits = fits && length < MAX_MESSAGE + 2;
      if (fits) message[length++] = byte;
      crc = _crc_ccitt_update(crc, byte);
    }
    if (fits && !is_escaped && length > 2 && crc == GOOD_CRC) return length - 2;
  }
}

void serial_send(const uint8_t *message, uint8_t length) {
  uint16_t crc = 0xffff;
  put(FLAG);
  for (uint8_t index = 0; index < length; index++) {
    put_escaped(message[index]);
    crc = _crc_ccitt_update(crc, message[index]);
  }
  put_escaped(~crc);
  put_escaped(~crc >> 8);
  put(FLAG);
}
