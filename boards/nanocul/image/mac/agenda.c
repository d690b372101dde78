#include "agenda.h"

#include <string.h>

#include "log.h"
#include "room.h"

static uint8_t *timers;
static uint8_t frames[120], used;

void agenda_begin_run(uint16_t phase_count) {
  timers = room_take(phase_count / 8 + 1);
  used = 0;
}

void agenda_add_timer(uint16_t phase) { timers[phase / 8] |= 1 << (phase & 7); }

bool agenda_take_timer(uint16_t phase) {
  uint8_t *const byte = &timers[phase / 8];
  const uint8_t before = *byte;
  if (before) *byte &= ~(1 << (phase & 7));
  return *byte != before;
}

struct waiting_frame *agenda_frame_for(uint16_t phase) {
  for (uint8_t at = 0; at < used;) {
    struct waiting_frame *const frame = (struct waiting_frame *)&frames[at];
    if (frame->phase == phase) return frame;
    at += sizeof *frame + frame->length;
  }
  return NULL;
}

struct waiting_frame *agenda_add_frame(uint16_t phase, uint8_t length) {
  struct waiting_frame *const frame = (struct waiting_frame *)&frames[used];
  if (agenda_frame_for(phase)) fail(TWO_FRAMES, phase);
  if (used + sizeof *frame + length > sizeof frames) fail(MANY_FRAMES, sizeof frames);
  used += sizeof *frame + length;
  frame->phase = phase;
  frame->length = length;
  return frame;
}

void agenda_remove(struct waiting_frame *frame) {
  const uint8_t size = sizeof *frame + frame->length;
  used -= size;
  memmove(frame, (uint8_t *)frame + size, &frames[used] - (uint8_t *)frame);
}
