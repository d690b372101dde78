#include "air.h"

#include <stddef.h>

#include "clock.h"
#include "host.h"
#include "log.h"
#include "plan.h"
#include "room.h"
#include "serial.h"

// 0.6 MHz, in the synthesizer's steps.
#define CHANNEL_STEP 1512
#define WAKE_US 80
#define LONGEST_FRAME_US 2500
// The turn to TX, the preamble and the sync word.
#define USUAL_SYNC_DELAY_US 296
// A sync word further than this from its time belongs to no frame of the phase.
#define WINDOW_US 100
// The shortest frame is on the air until then.
#define LAST_SENSE_US 720

struct radio_report air;
uint16_t air_sync_delay;
static uint8_t (*calibrations)[3];
static uint8_t tuned_to;
static bool is_on, is_sending, holds_debris;
static uint32_t ready_at;

static void frequency_of(uint8_t channel, uint8_t *freq) {
  const uint8_t *const base = plan.radio.tuning.freq;
  const uint16_t step = channel * CHANNEL_STEP, low = (base[1] << 8 | base[2]) + step;
  freq[0] = base[0] + (low < step);
  freq[1] = low >> 8;
  freq[2] = low;
}

static enum status calibrate(uint8_t channel) {
  uint8_t freq[3];
  frequency_of(channel, freq);
  const enum status status = cc1101_calibrate(freq);
  if (status == OK) cc1101_read_calibration(calibrations[channel]);
  tuned_to = channel;
  return status;
}

enum status air_set_up(void) {
  calibrations = room_take(plan.channel_count * sizeof *calibrations);
  if (!calibrations) return NO_ROOM;
  air_sync_delay = 16 * USUAL_SYNC_DELAY_US;
  // The chip takes 10 MHz if 100 ns lie between bytes, which this processor cannot help leaving.
  SPSR |= _BV(SPI2X);
  radio_settings = plan.radio;
  enum status status = radio_set_up();
  // Carrier is sampled, so its interrupt would only blur other times.
  EIMSK &= ~_BV(INT0);
  is_on = true;
  air_off();
  for (uint8_t channel = 0; status == OK && channel < plan.channel_count; channel++) status = calibrate(channel);
  return status;
}

void air_recalibrate(void) {
  static uint8_t channel;
  if (++channel >= plan.channel_count) channel = 0;
  air_off();
  if (calibrate(channel) != OK) leave(RADIO_FAULT);
}

static void finish_sending(void) {
  if (!is_sending) return;
  is_sending = false;
  clock_doze(air.sync_time + LONGEST_FRAME_US, &radio_has_ended);
  radio_has_synced = radio_has_ended = false;
}

void air_off(void) {
  finish_sending();
  if (is_on) cc1101_strobe(SIDLE);
  is_on = holds_debris = false;
}

void air_on(uint8_t channel) {
  finish_sending();
  if (radio_has_reset_itself()) leave(RADIO_FAULT);
  if (channel != tuned_to || holds_debris) air_off();
  if (is_on) return;
  if (channel != tuned_to) {
    uint8_t freq[3];
    frequency_of(channel, freq);
    cc1101_hop(freq, calibrations[channel]);
    tuned_to = channel;
  }
  cc1101_strobe(SFRX);
  radio_has_synced = radio_has_ended = false;
  cc1101_strobe(SRX);
  ready_at = clock_now() + WAKE_US;
  is_on = true;
}

bool air_send(uint32_t edge) {
  // The byte before the packet serves for its length, so that one transfer loads both.
  air.rssi = air.length;
  cc1101_write_fifo((const uint8_t *)&air.rssi, 1 + air.length);
  const bool is_waking = (uint32_t)(ready_at - edge - 1) < 2 * WAKE_US;
  if (clock_until(edge) <= 8 || is_waking) {
    air_off();
    cc1101_strobe(SFTX);
    return false;
  }
  clock_wait(edge, NULL);
  cc1101_strobe(STX);
  // A stranger's packet that this cuts off leaves its start in the FIFO.
  holds_debris = radio_has_synced;
  radio_has_synced = radio_has_ended = false;
  return true;
}

uint16_t air_confirm(uint32_t edge) {
  host_serve_until(edge + SENSE_US);
  if (!radio_has_synced) leave(RADIO_FAULT);
  is_sending = true;
  air.sync_time = radio_sync_time();
  const uint16_t delay = air.sync_time - edge;
  air_sync_delay += (int16_t)(16 * delay - air_sync_delay) / 4;
  return delay;
}

bool air_read(uint32_t end) {
  air.sync_time = radio_sync_time();
  // From here until the answer is out, every microsecond counts.
  serial_hold(true);
  const bool has_ended = clock_doze(end, &radio_has_ended) && !GDO0_IS_HIGH;
  const bool is_whole = has_ended && radio_read_packet(cc1101_settled_status(RXBYTES), &air);
  radio_has_synced = radio_has_ended = false;
  holds_debris = !is_whole;
  return is_whole;
}

enum observation air_listen(uint32_t edge, uint32_t end) {
  host_serve_until(edge + SENSE_US);
  if (!radio_has_synced) return GDO2_IS_HIGH && clock_until(edge + LAST_SENSE_US) > 0 ? BUSY : IDLE;
  const bool is_on_time = radio_sync_time() - (edge + USUAL_SYNC_DELAY_US - WINDOW_US) < 2 * WINDOW_US;
  if (!air_read(end)) return BUSY;
  return is_on_time ? FRAME : MISTIMED;
}
