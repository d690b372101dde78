#include "sync.h"

#include <stdlib.h>

#include "air.h"
#include "clock.h"
#include "host.h"
#include "log.h"
#include "plan.h"
#include "room.h"
#include "serial.h"

#define NOBODY 0xff
// Times that end in _16 are in sixteenths of a microsecond. A receiver marks a sync word 13.5 µs after its sender.
#define LAG_16 216
#define MISSES_TO_LEAVE 8
#define SCAN_US 1000
#define BEACON_END_US 820
// For the radio to wake, and a beacon to be loaded.
#define LEAD_US 250
// The rate is kept 256 times finer than it is used.
#define FINE 256
#define RATE_LIMIT 16000
#define ROUNDS_TO_RECALIBRATE 8

// As long as the shortest frame, and like none of them in its first byte.
struct beacon {
  uint8_t mark, place;
  uint16_t pan;
  uint32_t tick;
  uint16_t delay_16;
  uint8_t unused;
};
#define BEACON_MARK 0xb7
static struct beacon *const beacon = (struct beacon *)air.packet;

uint32_t sync_tick, sync_edge;
int16_t sync_rate;
uint16_t sync_largest_error, sync_beacons_sent, deepest_stack;
static int32_t fine_rate;
// Of a microsecond, in units of 2^-20.
static uint32_t edge_fraction;
static uint32_t slot_left_us;
static uint8_t round_slot, rounds;
static uint8_t parent, misses, beacons_heard;
static uint16_t noted_delay;
static uint32_t heard_in_tick, heard_at;

void sync_advance(uint16_t us) {
  const int32_t excess = (int32_t)us * sync_rate + edge_fraction;
  sync_edge += us + (int32_t)((int16_t)(excess >> 16) >> 4);
  edge_fraction = excess & 0xfffff;
  slot_left_us -= us;
}

void sync_end_slot(void) {
  while (slot_left_us > 0) sync_advance(slot_left_us > UINT16_MAX ? UINT16_MAX : slot_left_us);
  slot_left_us = plan.slot_us;
  sync_tick++;
  if (++round_slot == plan.round_slots) round_slot = 0;
}

static void join(uint32_t tick, uint32_t edge, uint8_t beacon_phase) {
  sync_tick = tick;
  sync_edge = edge;
  round_slot = tick % plan.round_slots;
  slot_left_us = plan.slot_us - (uint32_t)beacon_phase * plan.beacon_us;
  sync_end_slot();
  misses = 0;
  board_state = JOINED;
}

void sync_begin(void) {
  parent = NOBODY;
  sync_rate = fine_rate = sync_beacons_sent = sync_largest_error = 0;
}

void sync_follow(uint8_t place, uint32_t tick) {
  if (place != parent) beacons_heard = misses = 0;
  parent = place;
  if (place == plan.place && board_state == SCANNING) join(tick, clock_now() + 2 * SCAN_US, 0);
}

static int16_t excess_of(int16_t length) { return (int16_t)((int32_t)length * sync_rate >> 16) >> 4; }

// When the sync word came, less when it should have. `delay_16` is the sender's, on this board's clock.
static int16_t error_16(uint16_t came_after, uint16_t delay_16) { return 16 * came_after - delay_16 - LAG_16; }

static uint16_t senders_delay_16(void) { return beacon->delay_16 + excess_of(beacon->delay_16); }

void sync_note_frame(uint32_t edge) { noted_delay = air.sync_time - edge; }

void sync_settle(void) {
  if (noted_delay == 0) return;
  const uint16_t error = (abs(error_16(noted_delay, air_sync_delay)) + 8) / 16;
  noted_delay = 0;
  if (error > sync_largest_error) sync_largest_error = error;
}

static bool is_parents_beacon(void) {
  return air.length == sizeof *beacon && beacon->mark == BEACON_MARK && beacon->pan == plan.pan && beacon->place == parent;
}

// Changes the rate by a share, 2^-shift, of what would have made up for the error since the latest beacon.
static void correct_rate(int32_t error, uint8_t shift) {
  const uint32_t span_us = (sync_tick - heard_in_tick) * plan.slot_us;
  fine_rate += (error * 4096 / (int32_t)(span_us >> 8)) * 16 >> shift;
  sync_rate = (fine_rate + FINE / 2) >> 8;
  if (labs(fine_rate) > (int32_t)RATE_LIMIT * FINE) leave(LOST_SYNC);
}

void sync_scan(void) {
  air_on(0);
  host_serve_until(clock_now() + (radio_has_synced ? 0 : SCAN_US / 2));
  if (board_state != SCANNING || !radio_has_synced) return;
  if (!air_read(clock_now() + 3 * SCAN_US) || !is_parents_beacon()) return;
  sync_tick = beacon->tick;
  if (beacons_heard > 0 && sync_tick - heard_in_tick - 1 < 2u * plan.round_slots) {
    const int32_t gained_us = air.sync_time - heard_at - (sync_tick - heard_in_tick) * plan.slot_us;
    // A quarter of it, which keeps the product within 32 bits for the longest slots.
    correct_rate(gained_us * 4, 0);
    fine_rate *= 4;
    sync_rate = (fine_rate + FINE / 2) >> 8;
    heard_in_tick = sync_tick;
    join(sync_tick, air.sync_time - (senders_delay_16() + LAG_16 + 8) / 16, parent % plan.beacon_phases);
  } else {
    heard_in_tick = sync_tick;
    heard_at = air.sync_time;
    beacons_heard = 1;
  }
}

static void send_beacon(uint32_t edge) {
  air_on(0);
  *beacon = (struct beacon){BEACON_MARK, plan.place, plan.pan, sync_tick, air_sync_delay - excess_of(air_sync_delay), 0};
  air.length = sizeof *beacon;
  if (!air_send(edge)) return;
  air_confirm(edge);
  sync_beacons_sent++;
}

// The gains fall as the beacons add up, so that a board settles soon, and then passes little noise on.
static void hear_beacon(uint32_t edge) {
  air_on(0);
  if (air_listen(edge, edge + BEACON_END_US) != FRAME || !is_parents_beacon() || beacon->tick != sync_tick) {
    if (++misses >= MISSES_TO_LEAVE) leave(LOST_SYNC);
    return;
  }
  const int16_t error = error_16(air.sync_time - edge, senders_delay_16());
  const int32_t shift = ((int32_t)(beacons_heard > 3 ? error / 2 : error) << 16) + edge_fraction;
  sync_edge += (int16_t)(shift >> 16) >> 4;
  edge_fraction = shift & 0xfffff;
  if (beacons_heard > 0) correct_rate(error, beacons_heard > 3 ? 4 : beacons_heard);
  if (beacons_heard <= 3) beacons_heard++;
  heard_in_tick = sync_tick;
  misses = 0;
}

// Once a round, in a phase that is of no concern to this board.
static void keep_house(void) {
  if (++rounds % ROUNDS_TO_RECALIBRATE == 0) return air_recalibrate();
  deepest_stack = room_deepest_stack();
  if (room_used + deepest_stack >= RAMEND + 1 - RAMSTART) fail(STACK_OVERFLOW, deepest_stack);
}

void sync_beacons(void) {
  static bool has_kept_house;
  // A fault here belongs to the start of the coming slot, where the host is sure to meet it.
  log_stage = 0;
  if (round_slot == 0) has_kept_house = false;
  uint16_t place = round_slot * plan.beacon_phases;
  if (clock_until(sync_edge) > 2 * SCAN_US) air_off();
  for (uint8_t left = plan.beacon_phases; left > 0; left--, place++) {
    const uint32_t edge = sync_edge;
    host_serve_until(edge - LEAD_US);
    if (place == plan.place || place == parent) {
      serial_hold(is_quiet = true);
      if (place == plan.place) send_beacon(edge);
      else hear_beacon(edge);
      is_quiet = false;
    } else {
      air_off();
      if (!has_kept_house) keep_house();
      has_kept_house = true;
      // A radio that woke sooner would take that beacon in.
      host_serve_until(edge + SENSE_US);
    }
    sync_advance(plan.beacon_us);
  }
}
