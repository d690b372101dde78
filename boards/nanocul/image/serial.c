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

#ifndef RING_BYTES
#define RING_BYTES 256
#endif
#define NEXT(index) ((uint8_t)((index) + 1) & (RING_BYTES - 1))

struct ring {
  uint8_t bytes[RING_BYTES];
  uint8_t head, tail;
};

volatile bool serial_has_news;
static volatile struct ring incoming, outgoing;

// A byte that finds no room is dropped, which fails the checksum of its frame.
ISR(USART_RX_vect) {
  const uint8_t byte = UDR0, head = incoming.head, next = NEXT(head);
  if (byte == FLAG || next == incoming.tail) serial_has_news = true;
  if (next == incoming.tail) return;
  incoming.bytes[head] = byte;
  incoming.head = next;
}

ISR(USART_UDRE_vect) {
  const uint8_t tail = outgoing.tail, next = NEXT(tail);
  UDR0 = outgoing.bytes[tail];
  outgoing.tail = next;
  if (next == outgoing.head) UCSR0B &= ~_BV(UDRIE0);
}

void serial_start(void) {
  UCSR0A = _BV(U2X0);
  UBRR0 = F_CPU / 8 / BAUD - 1;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

void serial_await(void) {
  cli();
  while (!serial_has_news) clock_sleep();
  sei();
}

void serial_hold(bool is_held) {
  cli();
  if (is_held) UCSR0B &= ~_BV(UDRIE0);
  else if (outgoing.head != outgoing.tail) UCSR0B |= _BV(UDRIE0);
  sei();
}

// Escapes at worst double the message and its checksum.
bool serial_has_room(uint8_t length) {
  return ((uint8_t)(outgoing.tail - outgoing.head - 1) & (RING_BYTES - 1)) >= 2 * length + 6;
}

static void put(uint8_t byte) {
  const uint8_t head = outgoing.head, next = NEXT(head);
  if (next == outgoing.tail) {
    serial_hold(false);
    cli();
    while (next == outgoing.tail) clock_sleep();
    sei();
  }
  outgoing.bytes[head] = byte;
  outgoing.head = next;
}

static void put_escaped(uint8_t byte) {
  if (byte == FLAG || byte == ESCAPE) {
    put(ESCAPE);
    byte ^= ESCAPE_XOR;
  }
  put(byte);
}

uint8_t serial_receive(uint8_t *message) {
  static uint8_t length;
  static uint16_t crc = 0xffff;
  static bool is_escaped, is_too_long;
  serial_has_news = false;
  while (incoming.tail != incoming.head) {
    uint8_t byte = incoming.bytes[incoming.tail];
    incoming.tail = NEXT(incoming.tail);
    if (byte == FLAG) {
      const uint8_t found = !is_too_long && !is_escaped && length > 2 && crc == GOOD_CRC ? length - 2 : 0;
      length = 0;
      is_escaped = is_too_long = false;
      crc = 0xffff;
      if (!found) continue;
      if (incoming.tail != incoming.head) serial_has_news = true;
      return found;
    }
    if (is_escaped) byte ^= ESCAPE_XOR;
    is_escaped = !is_escaped && byte == ESCAPE;
    if (is_escaped) continue;
    if (length < MAX_MESSAGE + 2) message[length++] = byte;
    else is_too_long = true;
    crc = _crc_ccitt_update(crc, byte);
  }
  return 0;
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
  serial_hold(false);
}
