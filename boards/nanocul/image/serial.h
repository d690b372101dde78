// HDLC-lite frames on the UART, at 500,000 baud.
#pragma once
#include <stdint.h>

void serial_start(void);

// Sleeps until a frame with a good checksum has come. `message` has room for MAX_MESSAGE + 2 bytes.
uint8_t serial_receive(uint8_t *message);

void serial_send(const uint8_t *message, uint8_t length);
