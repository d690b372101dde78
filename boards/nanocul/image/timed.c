#include "timed.h"

#include <stddef.h>

#include "clock.h"

#define SEND_TIMEOUT_US 4000
// Enough to clear the FIFOs and enter RX again.
#define RESTART_US 300
// The synthesizer drifts with temperature, so it is calibrated again, between operations, this often.
#define CALIBRATE_EVERY_US 60000000L


static uint32_t calibrated_at;

static enum status set_up(void) {
  calibrated_at = clock_now();
  return radio_set_up();
}

enum status timed_configure(const struct radio_settings *given) {
  radio_settings = *given;
  return set_up();
}

static enum status recover(void) {
  set_up();
  return CHIP_FAULT;
}

// The operation stands even if the calibration fails. The next request learns of that.
static enum status finish(void) {
  if (radio_has_reset_itself()) return recover();
  if (clock_now() - calibrated_at > CALIBRATE_EVERY_US) set_up();
  return OK;
}

static bool is_ready(void) { return cc1101_status(MARCSTATE) == STATE_RX && cc1101_status(RXBYTES) == 0; }

enum status timed_send(uint32_t at, const uint8_t *packet, uint8_t length, struct radio_report *report) {
  // As late as it can be, so that little can come in and overflow the RX FIFO before the strobe.
  clock_wait(at - RESTART_US - 6 * length, NULL);
  if (radio_has_reset_itself() || (!is_ready() && !radio_restart_rx())) return recover();
  cc1101_write_fifo(&length, 1);
  cc1101_write_fifo(packet, length);
  if (clock_until(at) <= 0) return radio_restart_rx() ? LATE : recover();
  clock_wait(at, NULL);
  cc1101_strobe(STX);
  radio_has_synced = false;
  const uint32_t end = at + SEND_TIMEOUT_US;
  if (!clock_wait(end, &radio_has_synced)) return recover();
  radio_has_ended = false;
  report->sync_time = radio_sync_time();
  if (!clock_wait(end, &radio_has_ended) || !cc1101_reaches(STATE_RX)) return recover();
  // The next window may rely on carrier sense at once.
  clock_wait(clock_now() + radio_settings.settle_us, NULL);
  return finish();
}

enum status timed_listen(uint32_t from, uint32_t to, struct radio_report *report) {
  const uint32_t settled_from = from - radio_settings.settle_us;
  clock_wait(settled_from - RESTART_US, NULL);
  if (!is_ready()) {
    if (!radio_restart_rx()) return recover();
    if (clock_until(settled_from) <= 0) return LATE;
  }
  if (clock_until(from) <= 0) return LATE;
  clock_wait(from, NULL);
  radio_has_synced = radio_has_sensed = false;
  const bool began_busy = GDO2_IS_HIGH, began_in_packet = GDO0_IS_HIGH;
  clock_wait(to, NULL);
  const bool is_cut_off = GDO0_IS_HIGH, is_busy = began_busy || radio_has_sensed || radio_has_synced;
  report->sync_time = radio_sync_time();
  const uint8_t held = cc1101_status(RXBYTES);

  if (is_cut_off || began_in_packet) report->observation = MISTIMED;
  else if (radio_has_synced && radio_read_packet(held, report)) report->observation = FRAME;
  else report->observation = is_busy ? BUSY : IDLE;
  return finish();
}
