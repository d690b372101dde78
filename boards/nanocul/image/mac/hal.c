// The calls of minislot.h, with the simulator's checks.
#include <avr/pgmspace.h>
#include <stdio.h>
#include <string.h>

#include "agenda.h"
#include "log.h"
#include "random.h"
#include "slot.h"
#include "variables.h"

#define MAX_KIND 31

static struct link *link_at(uint16_t link) {
  if (link >= plan.link_count) fail(BAD_LINK, link);
  return &plan.links[link];
}

uint16_t ms_address(void) { return plan.address; }
uint16_t ms_link_count(void) { return plan.link_count; }
uint16_t ms_peer(uint16_t link) { return link_at(link)->peer; }
uint32_t ms_queue_length(uint16_t link) { return link_at(link)->length; }
uint16_t ms_request_phase(uint16_t mini_slot) { return 2 * mini_slot; }
uint16_t ms_data_phase(uint16_t exchange) { return slot.first_data_phase + 2 * exchange; }
uint16_t ms_phase_count(void) { return slot.phase_count; }

uint8_t ms_role_of(uint16_t phase) {
  return (phase < slot.first_data_phase ? MS_REQUEST_PHASE : MS_DATA_PHASE) + (phase & 1);
}

void ms_set_timer(uint16_t phase) {
  if (phase < slot.earliest_timer || phase >= slot.phase_count) fail(BAD_PHASE, phase);
  agenda_add_timer(phase);
}

static void schedule(uint16_t phase, uint8_t kind, uint16_t destination, uint8_t value, const void *payload,
                     size_t length) {
  if (phase < slot.earliest_frame || phase >= slot.phase_count) fail(BAD_PHASE, phase);
  if (length > 0 && length > (ms_role_of(phase) == MS_DATA_PHASE ? plan.packet_bytes : config.control_bytes))
    fail(LONG_PAYLOAD, length);
  struct waiting_frame *const frame = agenda_add_frame(phase, length);
  frame->head = (struct frame_head){destination, plan.address, kind, value};
  memcpy(frame->payload, payload, length);
}

void ms_send_payload(uint16_t phase, uint8_t kind, uint16_t destination, uint8_t value, const void *payload,
                     size_t length) {
  if (kind == MS_DATA || kind > MAX_KIND) fail(BAD_KIND, kind);
  if (destination != MS_BROADCAST && !neighbour_at(destination)) fail(BAD_PEER, destination);
  schedule(phase, kind, destination, value, payload, length);
}

void ms_send(uint16_t phase, uint8_t kind, uint16_t destination, uint8_t value) {
  ms_send_payload(phase, kind, destination, value, NULL, 0);
}

void ms_send_packet_payload(uint16_t phase, uint16_t link, const void *payload, size_t length) {
  const struct link *const own = link_at(link);
  if (own->length == 0) fail(EMPTY_QUEUE, link);
  if (ms_role_of(phase) != MS_DATA_PHASE) fail(NO_DATA_PHASE, phase);
  schedule(phase, MS_DATA, own->peer, own->sequence, payload, length);
}

void ms_send_packet(uint16_t phase, uint16_t link) { ms_send_packet_payload(phase, link, NULL, 0); }

bool ms_deliver(const ms_frame *data) {
  struct neighbour *const sender = neighbour_at(data->source);
  if (data->kind != MS_DATA || data->destination != plan.address || !sender || sender->onward == NOT_LINKED)
    fail(BAD_FRAME, data->source);
  if (sender->last_delivered == data->value) return false;
  sender->last_delivered = data->value;
  if (sender->onward != ENDS_HERE) plan.links[sender->onward].forwarded++;
  const uint16_t body[] = {data->source, data->value};
  log_record(DELIVERED, body, sizeof body);
  return true;
}

static void remove_head(struct link *link) {
  link->length--;
  link->sequence++;
}

bool ms_acknowledge(const ms_frame *ack) {
  if (ack->destination != plan.address) fail(BAD_FRAME, ack->source);
  for (struct link *link = plan.links; link < &plan.links[plan.link_count]; link++) {
    if (link->peer != ack->source || link->sequence != ack->value || link->length == 0) continue;
    remove_head(link);
    const uint16_t body[] = {ack->source, ack->value};
    log_record(ACKNOWLEDGED, body, sizeof body);
    return true;
  }
  return false;
}

void ms_drop(uint16_t link) {
  if (ms_queue_length(link) == 0) fail(EMPTY_QUEUE, link);
  remove_head(&plan.links[link]);
  log_word(DROPPED, link);
}

void ms_sleep(uint16_t until_phase) {
  if (until_phase < slot.earliest_frame || until_phase > slot.phase_count) fail(BAD_PHASE, until_phase);
  if (!slot.has_begun) return;
  if (until_phase > slot.wakes_at) slot.wakes_at = until_phase;
  log_word(SLEPT, until_phase);
}

static void log_setting(enum record type, uint16_t value) {
  if (!slot.has_begun) fail(WRONG_HANDLER, 0);
  log_word(type, value);
}

void ms_tune(uint8_t channel) {
  if (channel >= plan.channel_count) fail(BAD_CHANNEL, channel);
  log_setting(TUNED, channel);
  slot.channel = channel;
}

// Beacons keep the board's time, so these two are only noted.
void ms_sync(const ms_frame *frame) {
  if (!neighbour_at(frame->source)) fail(BAD_FRAME, frame->source);
  log_setting(SYNCED, frame->source);
}

void ms_scan(void) { log_setting(SCANNED, 0); }

uint32_t ms_below(uint32_t bound) {
  if (bound == 0 || bound > INT32_MAX) fail(BAD_BOUND, bound);
  return random_below(random_bits(), bound);
}

bool ms_chance(uint32_t numerator, uint32_t denominator) {
  if (denominator == 0 || numerator > denominator) fail(BAD_CHANCE, numerator);
  return random_chance(random_bits(), numerator, denominator);
}

void ms_count(const char *counter, int32_t amount) {
  const struct {
    uint16_t name_hash;
    int32_t amount;
  } body = {hash_of(counter), amount};
  log_record(COUNTED, &body, sizeof body);
}

static int put(char character, FILE *stream) {
  (void)stream;
  if (!is_configuring) log_character(character);
  return 0;
}

static FILE log_stream = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);

// Start-up code, which falls through to the next piece.
__attribute__((naked, used, section(".init5"))) static void direct_output(void) { stdout = &log_stream; }

void ms_log(const char *text) {
  while (*text) log_character(*text++);
  log_character('\n');
}

void ms_assert_failed(const char *claim_in_flash, unsigned line) {
  log_end_line();
  for (char character; (character = pgm_read_byte(claim_in_flash++));) log_character(character);
  fail(ASSERTION, line);
}

void abort(void) { fail(ABORTED, 0); }
