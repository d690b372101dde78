// Sending and listening at set times. Between them the chip stays in RX.
#pragma once
#include "cc1101.h"

struct radio_settings {
  struct cc1101_tuning tuning;
  // How long after entering RX the carrier sense can be trusted.
  uint16_t settle_us;
};

// The reply to SEND is its first field, and that to LISTEN is as much of it as was received.
struct radio_report {
  uint32_t sync_time;
  uint8_t observation;
  int8_t rssi;
  // With room for the two status bytes that follow a packet in the FIFO.
  uint8_t packet[MAX_PACKET + 2];
  uint8_t length;
};

// OK, NOT_CONFIGURED, or why the chip could not be set up again.
extern enum status radio_state;

void radio_start(void);
enum status radio_check(void);
enum status radio_configure(const struct radio_settings *settings);
enum status radio_send(uint32_t at, const uint8_t *packet, uint8_t length, struct radio_report *report);
enum status radio_listen(uint32_t from, uint32_t to, struct radio_report *report);
