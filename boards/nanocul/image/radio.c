#include "radio.h"

#include <avr/interrupt.h>
#include <stddef.h>
#include <util/atomic.h>

#include "clock.h"

#define CRC_OK 0x80
#define FIFO_BYTES 64
#define SEND_TIMEOUT_US 4000
// Enough to clear the FIFOs and enter RX again.
#define RESTART_US 300
// The synthesizer drifts with temperature, so it is calibrated again, between operations, this often.
#define CALIBRATE_EVERY_US 60000000L

// No packet has edges this close, in ticks of Timer1. The clock that a chip puts out after its own reset has.
#define CLOCK_EDGE_TICKS 40
#define CLOCK_EDGES 4

enum status radio_state = NOT_CONFIGURED;
static struct radio_settings settings;
static uint32_t calibrated_at;
static volatile uint32_t sync_time;
static volatile bool has_synced, has_ended, has_sensed;

ISR(INT0_vect) { has_sensed = true; }

ISR(INT1_vect) {
  if (GDO0_IS_HIGH) {
    sync_time = clock_now();
    has_synced = true;
  } else {
    has_ended = true;
  }
  // That clock would leave no time for anything else.
  static uint16_t last_edge;
  static uint8_t quick_edges;
  const uint16_t edge = TCNT1;
  quick_edges = edge - last_edge < CLOCK_EDGE_TICKS ? quick_edges + 1 : 0;
  last_edge = edge;
  if (quick_edges >= CLOCK_EDGES) EIMSK = 0;
}

static bool has_reset_itself(void) { return EIMSK == 0; }

void radio_start(void) {
  cc1101_start();
  EICRA = _BV(ISC01) | _BV(ISC00) | _BV(ISC10);
}

static uint32_t read_sync_time(void) {
  uint32_t time = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { time = sync_time; }
  return time;
}

// This is also the way out of a FIFO overflow.
static bool restart_rx(void) {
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

static enum status set_up(void) {
  EIMSK = 0;
  enum status status = cc1101_configure(&settings.tuning);
  if (status == OK && !restart_rx()) status = CHIP_FAULT;
  if (status == OK) EIMSK = _BV(INT0) | _BV(INT1);
  calibrated_at = clock_now();
  clock_wait(calibrated_at + settings.settle_us, NULL);
  return radio_state = status;
}

enum status radio_configure(const struct radio_settings *given) {
  settings = *given;
  return set_up();
}

static enum status recover(void) {
  set_up();
  return CHIP_FAULT;
}

// The operation stands even if the calibration fails. The next request learns of that.
static enum status finish(void) {
  if (has_reset_itself()) return recover();
  if (clock_now() - calibrated_at > CALIBRATE_EVERY_US) set_up();
  return OK;
}

static bool is_ready(void) { return cc1101_status(MARCSTATE) == STATE_RX && cc1101_status(RXBYTES) == 0; }

enum status radio_send(uint32_t at, const uint8_t *packet, uint8_t length, struct radio_report *report) {
  // As late as it can be, so that little can come in and overflow the RX FIFO before the strobe.
  clock_wait(at - RESTART_US - 6 * length, NULL);
  if (has_reset_itself() || (!is_ready() && !restart_rx())) return recover();
  cc1101_write_fifo(&length, 1);
  cc1101_write_fifo(packet, length);
  if (clock_until(at) <= 0) return restart_rx() ? LATE : recover();
  clock_wait(at, NULL);
  cc1101_strobe(STX);
  has_synced = false;
  const uint32_t end = at + SEND_TIMEOUT_US;
  if (!clock_wait(end, &has_synced)) return recover();
  has_ended = false;
  report->sync_time = read_sync_time();
  if (!clock_wait(end, &has_ended) || !cc1101_reaches(STATE_RX)) return recover();
  // The next window may rely on carrier sense at once.
  clock_wait(clock_now() + settings.settle_us, NULL);
  return finish();
}

// Only one whole packet with a good CRC counts. The FIFO is never read in mid-packet (errata SWRZ020).
static bool read_packet(uint8_t held, struct radio_report *report) {
  uint8_t length;
  if (held < 4 || held > FIFO_BYTES) return false;
  cc1101_read_fifo(&length, 1);
  if (length + 3 != held) return false;
  cc1101_read_fifo(report->packet, length + 2);
  if (!(report->packet[length + 1] & CRC_OK)) return false;
  report->rssi = (int8_t)report->packet[length];
  report->length = length;
  return true;
}

enum status radio_listen(uint32_t from, uint32_t to, struct radio_report *report) {
  const uint32_t settled_from = from - settings.settle_us;
  clock_wait(settled_from - RESTART_US, NULL);
  if (!is_ready()) {
    if (!restart_rx()) return recover();
    if (clock_until(settled_from) <= 0) return LATE;
  }
  if (clock_until(from) <= 0) return LATE;
  clock_wait(from, NULL);
  has_synced = has_sensed = false;
  const bool began_busy = GDO2_IS_HIGH, began_in_packet = GDO0_IS_HIGH;
  clock_wait(to, NULL);
  const bool is_cut_off = GDO0_IS_HIGH, is_busy = began_busy || has_sensed || has_synced;
  report->sync_time = read_sync_time();
  const uint8_t held = cc1101_status(RXBYTES);

  if (is_cut_off || began_in_packet) report->observation = MISTIMED;
  else if (has_synced && read_packet(held, report)) report->observation = FRAME;
  else report->observation = is_busy ? BUSY : IDLE;
  return finish();
}
