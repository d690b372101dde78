// The serial protocol, which docs/nanocul.md lays out.
#pragma once

#define PROTOCOL_VERSION 1
#define PROTOCOL_NAME "minislot"

// The errata ask for a packet that fits the FIFO with its length and two status bytes.
#define MAX_PACKET 61
#ifndef MAX_MESSAGE
#define MAX_MESSAGE (MAX_PACKET + 16)
#endif
#define MAX_WAIT_US 1000000L

#define REPLY 0x80
enum command { HELLO = 1, CONFIGURE, CLOCK, SEND, LISTEN };

enum status {
  OK,
  LATE,
  BAD_REQUEST,
  NOT_CONFIGURED,
  CHIP_FAULT,
  NO_CHIP,
  NO_GDO0,
  NO_GDO2,
  NO_LOCK,
};

enum observation { IDLE, FRAME, BUSY, MISTIMED };
