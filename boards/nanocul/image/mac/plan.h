// What the host tells a board before a run. boards/nanocul/on-board/plan.ts writes the same layout.
#pragma once
#include "radio.h"

#define NOT_LINKED 0xff
#define ENDS_HERE 0xfe

struct link {
  uint16_t peer;
  uint32_t length;
  // Of the packet at the head.
  uint8_t sequence;
  // Packets that join the queue as the next slot begins.
  uint16_t forwarded;
};

struct neighbour {
  uint16_t address;
  // The duplicate filter, or -1.
  int16_t last_delivered;
  // The link on which its packets go on, ENDS_HERE, or NOT_LINKED if it has no link to this node.
  uint8_t onward;
};

struct option {
  uint16_t name_hash;
  int32_t value;
};

struct plan {
  struct radio_settings radio;
  uint16_t pan, address;
  // A round of `round_slots` slots, each with `beacon_phases`, has a place for every board's beacon.
  uint8_t place, beacon_phases, round_slots;
  uint16_t beacon_us, gap_us, control_us, before_data_us, data_us;
  uint32_t slot_us;
  uint32_t inner_key, outer_key;
  uint32_t queue_limit;
  // For saturated traffic, and otherwise 0.
  uint16_t backlog;
  uint8_t packet_bytes, channel_count, link_count, neighbour_count, option_count;
  // Then come the neighbours, and the options.
  struct link links[];
};

// It lies above the variables. Above it, what depends on the options is allocated once.
extern struct plan __heap_start;
#define plan __heap_start

static inline struct neighbour *plan_neighbours(void) { return (struct neighbour *)&plan.links[plan.link_count]; }
static inline struct option *plan_options(void) { return (struct option *)&plan_neighbours()[plan.neighbour_count]; }
