// The radio's set-up, its interrupts, and reading what it has received.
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
extern struct radio_settings radio_settings;

// Interrupts set these, and never clear them: a sync word has passed, a packet has ended, a carrier has come.
extern volatile bool radio_has_synced, radio_has_ended, radio_has_sensed;

void radio_start(void);
enum status radio_check(void);

// Resets the chip, and leaves it in RX with `radio_settings`.
enum status radio_set_up(void);

// Clears the FIFOs, which is also the way out of an overflow.
bool radio_restart_rx(void);

uint32_t radio_sync_time(void);

// `held` is the count of bytes in the FIFO. Only one whole packet with a good CRC counts.
bool radio_read_packet(uint8_t held, struct radio_report *report);

static inline bool radio_has_reset_itself(void) { return EIMSK == 0; }
