// The network's slot time. Each board follows the beacons of one neighbour, in rate and in offset.
#pragma once
#include <stdbool.h>
#include <stdint.h>

// Slots since the network's time began.
extern uint32_t sync_tick;

// The edge of the next phase, on this board's clock.
extern uint32_t sync_edge;

// How much faster this clock runs than the network's, in units of 2^-20.
extern int16_t sync_rate;

// The furthest that a neighbour's frame has been from this board's time, in microseconds.
extern uint16_t sync_largest_error;
extern uint16_t sync_beacons_sent;

void sync_begin(void);

// A board that is given its own place leads. If it has no time yet, it starts one at `tick`.
void sync_follow(uint8_t place, uint32_t tick);

// Listens a while for the parent. Two of its beacons give offset and rate, and the board has joined.
void sync_scan(void);

// Plays the beacon phases with which a slot opens.
void sync_beacons(void);

// These move the edge on, by the network's microseconds or to the next slot.
void sync_advance(uint16_t us);
void sync_end_slot(void);

// Notes how well the frame just received at that edge kept time. The sums are left for when there is time.
void sync_note_frame(uint32_t edge);
void sync_settle(void);
