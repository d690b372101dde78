#include "slot.h"

#include <string.h>

#include "agenda.h"
#include "air.h"
#include "budget.h"
#include "host.h"
#include "log.h"
#include "queues.h"
#include "random.h"
#include "sync.h"
#include "variables.h"

#define FRAME_CONTROL 0x8841
#define KIND_BASE 0x20
#define KIND_COUNT 32
// From a handler's return until its frame is in the radio: for a bare one, and for each further byte.
#define LOAD_US 65
#define LOAD_BYTE_US 2
// From the edge until a bare frame has ended and been noticed, and a byte's time on the air.
#define BARE_FRAME_US 790
#define BYTE_US 32

// The simulator's frame, but that its sequence number holds the length of the payload, which DATA fills up.
struct packet {
  uint16_t control;
  uint8_t length;
  uint16_t pan;
  struct frame_head head;
  uint8_t payload[];
};
static struct packet *const packet = (struct packet *)air.packet;

struct slot slot;
static enum { RESTING, BOOTING, PLAYING } progress;
static uint32_t first_tick, number;
static bool has_keys;

void slot_begin_run(void) {
  slot.first_data_phase = 2 * config.mini_slots;
  slot.phase_count = slot.first_data_phase + 2 * config.burst;
  agenda_begin_run(slot.phase_count);
  budget_begin_run();
  progress = RESTING;
}

bool slot_play_from(uint32_t tick, uint32_t first) {
  if (progress != RESTING || (int32_t)(tick - sync_tick) < 2) return false;
  first_tick = tick;
  number = first;
  queues_begin_feed();
  progress = BOOTING;
  return true;
}

struct neighbour *neighbour_at(uint16_t address) {
  struct neighbour *neighbour = plan_neighbours();
  for (uint8_t left = plan.neighbour_count; left > 0; left--, neighbour++) {
    if (neighbour->address == address) return neighbour;
  }
  return NULL;
}

static void begin_draws(uint32_t of_slot) { random_begin_slot(plan.inner_key, plan.outer_key, of_slot, plan.address); }

static void boot_with_draws(uint32_t of_slot) {
  slot.earliest_timer = slot.earliest_frame = slot.phase_count;
  slot.has_begun = false;
  variables_reset();
  begin_draws(of_slot);
  ms_on_boot();
  log_end_line();
}

// As in the simulator, a board that comes back boots with the draws of its first slot, which then go on.
static void boot(void) {
  has_keys = number > 0;
  if (!has_keys || config.depth > 1) boot_with_draws(-1);
  variables_fill_chains();
  if (has_keys) boot_with_draws(number);
  variables_keep_for(number);
  progress = PLAYING;
}

static bool is_data(uint16_t phase) { return phase >= slot.first_data_phase && phase < slot.phase_count && !(phase & 1); }

static uint8_t room_in(uint16_t phase) { return is_data(phase) ? plan.packet_bytes : config.control_bytes; }

static void settle(uint16_t phase, uint32_t edge, bool is_frame_unsent) {
  budget_settle(edge - (uint16_t)(LOAD_US + LOAD_BYTE_US * room_in(phase)), is_frame_unsent);
  sync_settle();
}

static void send(struct waiting_frame *frame, uint32_t edge) {
  air_on(slot.channel);
  const uint8_t length = frame->length, filled = frame->head.kind == MS_DATA ? plan.packet_bytes : length;
  packet->control = FRAME_CONTROL;
  packet->length = length;
  packet->pan = plan.pan;
  memcpy(&packet->head, &frame->head, sizeof frame->head + length);
  packet->head.kind += KIND_BASE;
  memset(packet->payload + length, 0, filled - length);
  air.length = sizeof *packet + filled;
  const bool is_sent = air_send(edge);
  settle(frame->phase, edge, !is_sent);
  if (is_sent) frame->head.source = air_confirm(edge);
  log_record(is_sent ? SENT : UNSENT, &frame->head, sizeof frame->head + length);
  agenda_remove(frame);
}

// A frame of a node that this one should not hear is silence, so that hidden terminals can be staged on a desk.
static enum observation listen(uint16_t phase, uint32_t edge) {
  const enum observation observation = air_listen(edge, edge + BARE_FRAME_US + BYTE_US * room_in(phase));
  if (observation == IDLE || observation == BUSY) return observation;
  packet->head.kind -= KIND_BASE;
  const bool is_ours = air.length >= sizeof *packet && packet->control == FRAME_CONTROL && packet->pan == plan.pan &&
                       packet->head.kind < KIND_COUNT && packet->length <= air.length - sizeof *packet;
  if (is_ours && observation == FRAME) return neighbour_at(packet->head.source) ? FRAME : IDLE;
  log_record(STRAY, &is_ours, 1);
  return BUSY;
}

static void advance_past(uint16_t phase) {
  sync_advance((is_data(phase) ? plan.data_us : plan.control_us) + (is_data(phase + 1) ? plan.before_data_us : 0));
  if (phase + 1 == slot.phase_count) sync_end_slot();
}

static void play_phase(uint16_t phase) {
  const uint32_t edge = sync_edge;
  log_stage = 2 * phase + 1;
  slot.earliest_frame = phase;
  slot.earliest_timer = phase + 1;
  if (agenda_take_timer(phase)) {
    budget_enter(ON_TIMER);
    ms_on_timer(phase);
    budget_leave();
  }
  struct waiting_frame *const frame = agenda_frame_for(phase);
  const bool is_listening = !frame && phase >= slot.wakes_at;
  if (frame) send(frame, edge);
  else if (is_listening) air_on(slot.channel);
  else air_off();
  if (!frame) settle(phase, edge, false);
  // There is time for this now, and none once a frame has come.
  advance_past(phase);
  if (!is_listening) return host_serve_until(edge + SENSE_US);

  const enum observation observation = listen(phase, edge);
  if (observation == IDLE) return;
  log_stage++;
  slot.earliest_frame++;
  if (observation == FRAME) {
    const struct frame_head *const head = &packet->head;
    const ms_frame heard = {head->kind, head->value, head->source, head->destination, packet->length, packet->payload};
    log_record(HEARD, head, sizeof *head + packet->length);
    sync_note_frame(edge);
    budget_enter(ON_FRAME);
    ms_on_frame(phase, &heard);
    budget_leave();
  } else {
    log_record(SENSED, NULL, 0);
    budget_enter(ON_BUSY);
    ms_on_busy(phase);
    budget_leave();
  }
}

void slot_play(void) {
  log_stage = 0;
  if (progress == PLAYING && (int32_t)(sync_tick - first_tick) >= 0 && !queues_begin_slot()) progress = RESTING;
  if (progress != PLAYING || (int32_t)(sync_tick - first_tick) < 0) {
    air_off();
    if (progress == BOOTING) boot();
    return sync_end_slot();
  }
  sync_advance(plan.gap_us + (is_data(0) ? plan.before_data_us : 0));
  if (!has_keys) begin_draws(number);
  has_keys = false;
  variables_begin_slot(number++);
  slot.earliest_timer = slot.earliest_frame = slot.wakes_at = slot.channel = 0;
  slot.has_begun = true;
  budget_enter(ON_SLOT);
  ms_on_slot();
  budget_leave();
  for (uint16_t phase = 0; phase < slot.phase_count; phase++) play_phase(phase);
  // The last phase's handler has until the next slot's first beacon.
  settle(slot.phase_count, sync_edge, false);
  variables_end_slot();
  log_record(SLOT_DONE, NULL, 0);
}
