// The timers and frames that wait for later phases of the slot.
#pragma once
#include <minislot.h>

// As the log has a frame. For one that was sent, `source` is the time of its sync word after the edge.
struct frame_head {
  uint16_t destination, source;
  uint8_t kind, value;
};

struct waiting_frame {
  uint16_t phase;
  uint8_t length;
  struct frame_head head;
  uint8_t payload[];
};

void agenda_begin_run(uint16_t phase_count);
void agenda_add_timer(uint16_t phase);
bool agenda_take_timer(uint16_t phase);

// Gives room for a frame and its payload.
struct waiting_frame *agenda_add_frame(uint16_t phase, uint8_t length);
struct waiting_frame *agenda_frame_for(uint16_t phase);
void agenda_remove(struct waiting_frame *frame);
