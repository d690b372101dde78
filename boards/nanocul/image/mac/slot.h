// Walks the MAC through the phases of a slot.
#pragma once
#include <minislot.h>

#include "plan.h"

// What the calls of the HAL need to know, and may change.
extern struct slot {
  uint16_t first_data_phase, phase_count;
  // The earliest phases for which a timer and a frame can still be set.
  uint16_t earliest_timer, earliest_frame;
  uint16_t wakes_at;
  uint8_t channel;
  bool has_begun;
} slot;

void slot_begin_run(void);

// The run's slot `number` is played in that tick. Gives false if that is too soon.
bool slot_play_from(uint32_t tick, uint32_t number);

// All of a slot but its beacons. Outside the run it only lets the time pass.
void slot_play(void);

struct neighbour *neighbour_at(uint16_t address);
