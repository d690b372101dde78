// HDLC-lite frames on the UART, at 500,000 baud.
#pragma once
#include <stdbool.h>
#include <stdint.h>

// The end of a frame has come in, and serial_receive has not yet reached it.
extern volatile bool serial_has_news;

void serial_start(void);

// Sleeps until there is news.
void serial_await(void);

// Takes in what has come. Gives the length of a frame with a good checksum, or 0. Every call must have the same
// `message`, with room for MAX_MESSAGE + 2 bytes.
uint8_t serial_receive(uint8_t *message);

// Whether a message of this length can be sent without waiting.
bool serial_has_room(uint8_t length);

void serial_send(const uint8_t *message, uint8_t length);

// Pauses the output, whose interrupts would blur the radio's times.
void serial_hold(bool is_held);
