#include "radio.h"

#include <avr/interrupt.h>
#include <stddef.h>
#include <util/atomic.h>

#include "clock.h"

#define CRC_OK 0x80
#define FIFO_BYTES 64
// No packet has edges this close, in ticks of Timer1. The clock that a chip puts out after its own reset has.
#define CLOCK_EDGE_TICKS 40
#define CLOCK_EDGES 4

enum status radio_state = NOT_CONFIGURED;
struct radio_settings radio_settings;
volatile bool radio_has_synced, radio_has_ended, radio_has_sensed;
static volatile uint32_t sync_time;

ISR(INT0_vect) { radio_has_sensed = true; }

ISR(INT1_vect) {
  if (GDO0_IS_HIGH) {
    sync_time = clock_now();
    radio_has_synced = true;
  } else {
    radio_has_ended = true;
  }
  // That clock would leave no time for anything else.
  static uint16_t last_edge;
  static uint8_t quick_edges;
  const uint16_t edge = TCNT1;
  quick_edges = edge - last_edge < CLOCK_EDGE_TICKS ? quick_edges + 1 : 0;
  last_edge = edge;
  if (quick_edges >= CLOCK_EDGES) EIMSK = 0;
}

void radio_start(void) {
  cc1101_start();
  EICRA = _BV(ISC01) | _BV(ISC00) | _BV(ISC10);
}

uint32_t radio_sync_time(void) {
  uint32_t time = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { time = sync_time; }
  return time;
}

bool radio_restart_rx(void) {
  cc1101_strobe(SIDLE);
  if (!cc1101_reaches(STATE_IDLE) || !cc1101_is_configured()) return false;
  cc1101_strobe(SFRX);
  cc1101_strobe(SFTX);
  cc1101_strobe(SRX);
  return cc1101_reaches(STATE_RX);
}

enum status radio_check(void) {
  // A chip that is not set up puts a clock on GDO0.
  EIMSK = 0;
  radio_state = NOT_CONFIGURED;
  return cc1101_check();
}

enum status radio_set_up(void) {
  EIMSK = 0;
  enum status status = cc1101_configure(&radio_settings.tuning);
  if (status == OK && !radio_restart_rx()) status = CHIP_FAULT;
  if (status == OK) EIMSK = _BV(INT0) | _BV(INT1);
  clock_wait(clock_now() + radio_settings.settle_us, NULL);
  return radio_state = status;
}

// The FIFO is never read in mid-packet (errata SWRZ020).
bool radio_read_packet(uint8_t held, struct radio_report *report) {
  if (held < 4 || held > FIFO_BYTES) return false;
  // The byte before the packet takes its length for a moment, so that one transfer reads both.
  cc1101_read_fifo((uint8_t *)&report->rssi, held);
  const uint8_t length = report->rssi;
  if (length + 3 != held || !(report->packet[length + 1] & CRC_OK)) return false;
  report->rssi = (int8_t)report->packet[length];
  report->length = length;
  return true;
}
