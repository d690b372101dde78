/* Uses every call of the HAL, so that a board and the simulator can be held against each other. */
#include <minislot.h>
#include <stdio.h>

static uint8_t channel, tries = 1, sum;
static uint32_t luck;
static bool has_heard;

void ms_configure(ms_config *config) {
  config->mini_slots = 2;
  config->burst = 2;
  config->control_bytes = 3;
  config->depth = ms_option("depth", 2, 1, 4);
  ms_declare_counter("drops");
  ms_name_kind(9, "HELLO");
  ms_clear_each_slot(&has_heard, sizeof has_heard);
}

void ms_on_boot(void) { luck = ms_below(2000000011); }

void ms_on_slot(void) {
  if (ms_chance(1, 3)) ms_set_timer(ms_request_phase(ms_below(2)));
  else if (ms_chance(luck, 4000000000u)) ms_sleep(2);
  ms_set_timer(ms_data_phase(ms_below(2)));
}

void ms_on_timer(uint16_t phase) {
  if (ms_role_of(phase) == MS_REQUEST_PHASE) {
    const uint8_t payload[] = {sum, luck, 0x7e};
    ms_send_payload(phase, 9, MS_BROADCAST, tries, payload, 1 + sum % 3);
    return;
  }
  ms_tune(channel);
  if (ms_link_count() == 0 || ms_queue_length(0) == 0) return;
  ms_send_packet_payload(phase, 0, &luck, sizeof luck);
  if (++tries < 3) return;
  tries = 0;
  ms_drop(0);
  ms_count("drops", 1);
}

void ms_on_frame(uint16_t phase, const ms_frame *frame) {
  for (uint8_t i = 0; i < frame->length; i++) sum += frame->payload[i];
  if (frame->kind == 9 && !has_heard) {
    has_heard = true;
    channel = sum % 4 == 0;
    ms_sync(frame);
  } else if (frame->destination != ms_address()) {
    ms_scan();
  } else if (frame->kind == MS_DATA) {
    ms_deliver(frame);
    ms_send(phase + 1, MS_ACK, frame->source, frame->value);
  } else if (ms_acknowledge(frame)) {
    tries = 0;
    ms_log("sent");
  }
}

void ms_on_busy(uint16_t phase) { printf("busy in %u, at %u\n", phase, sum); }
