/*
 * The minislot HAL: all that a slotted MAC can see and do. Freestanding C11, also usable from C++.
 *
 * Time is a row of slots. A slot is `mini_slots` pairs of a request and a reply phase, and then `burst` pairs of a data
 * and an ack phase. Phases are numbered from 0 in each slot. In a phase a radio either sends one frame or listens.
 *
 * Your static and global variables are the node's memory. There is no heap.
 *
 * A `link` is one of this node's outgoing links, counted from 0. Each has a queue of packets.
 *
 * Any call that breaks a rule below ends the run, with the node, slot and phase.
 */
#ifndef MINISLOT_H
#define MINISLOT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __wasm__
/* Weak, so that one which is left out has no address. */
#define MS_HANDLER(name) __attribute__((weak)) void name
/* Keeps calls apart, so that an error has one line. */
#define MS_CALL __attribute__((nomerge))
#else
#define MS_HANDLER(name) void name
#define MS_CALL
#endif

/* Kinds of frame. Those from 8 to 31 are yours. */
enum { MS_DATA, MS_ACK, MS_HOLD, MS_RTD, MS_CTD, MS_RTS, MS_CTS, MS_RESV };

/* What a phase is for. */
enum { MS_REQUEST_PHASE, MS_REPLY_PHASE, MS_DATA_PHASE, MS_ACK_PHASE };

#define MS_BROADCAST 0xffffu
/* For a signed variable that may hold a link. */
#define MS_NO_LINK (-1)

typedef struct {
  uint8_t kind;
  /* One byte for the MAC's own use. In DATA and ACK it is the packet's sequence number. */
  uint8_t value;
  uint16_t source;
  uint16_t destination;
  uint8_t length;
  /* `length` bytes, valid until the handler returns. */
  const uint8_t *payload;
} ms_frame;

typedef struct {
  /* For reports. The default is the name of the file. */
  const char *name;
  /* The least length of a slot, in microseconds. After the last phase radios are off. */
  uint32_t slot_us;
  /* A promise to the verifier: from this length on, a queue affects only the odds of a chance that is drawn in the same
     slot, and which of the node's queues is the longest. 0, the default, promises nothing. */
  uint32_t queue_horizon;
  /* The default is 0. */
  uint16_t mini_slots;
  /* 1, the default, to 256. */
  uint16_t burst;
  /* Room for a payload outside the data phases. Each of those phases is that much longer. */
  uint16_t control_bytes;
  /* Slot t continues from the variables that slot t - depth left. 1, the default, to 256. */
  uint16_t depth;
} ms_config;

/* ---- Handlers. Define those that you need. None may wait: each does its work, and returns. ---- */

/* Once, before any node starts. Every node begins with the variables that it leaves. */
MS_HANDLER(ms_configure)(ms_config *config);
/* At power-on and after a reboot, with all variables as ms_configure left them. It may draw, but not use the radio. */
MS_HANDLER(ms_on_boot)(void);
/* A slot begins. Its packets have arrived. */
MS_HANDLER(ms_on_slot)(void);
/* A phase that ms_set_timer asked for begins. */
MS_HANDLER(ms_on_timer)(uint16_t phase);
/* One clean frame came, for this node or overheard. */
MS_HANDLER(ms_on_frame)(uint16_t phase, const ms_frame *frame);
/* Energy came, without a frame. Silence calls nothing. */
MS_HANDLER(ms_on_busy)(uint16_t phase);

/* ---- Only in ms_configure, which may call nothing else of the HAL. ---- */

/* The value of a setting, as given by `--set mac.NAME=VALUE`, and checked to lie from `least` to `most`. */
MS_CALL int32_t ms_option(const char *name, int32_t by_default, int32_t least, int32_t most);
/* Lets ms_count take this name. */
MS_CALL void ms_declare_counter(const char *name);
/* Names one of your kinds, for timelines and exports. */
MS_CALL void ms_name_kind(uint8_t kind, const char *name);
/* Has these variables set to zero as each slot begins. The verifier can then forget them, and is much quicker. */
MS_CALL void ms_clear_each_slot(void *variables, size_t size);

/* ---- This node ---- */

MS_CALL uint16_t ms_address(void);
MS_CALL uint16_t ms_link_count(void);
/* The address at the far end of a link. */
MS_CALL uint16_t ms_peer(uint16_t link);
MS_CALL uint32_t ms_queue_length(uint16_t link);

/* ---- Phases ---- */

/* The request phase of a mini-slot. Its reply phase is the next one. */
MS_CALL uint16_t ms_request_phase(uint16_t mini_slot);
/* The data phase of an exchange, from 0 to burst - 1. Its ack phase is the next one. */
MS_CALL uint16_t ms_data_phase(uint16_t exchange);
MS_CALL uint16_t ms_phase_count(void);
/* MS_REQUEST_PHASE, MS_REPLY_PHASE, MS_DATA_PHASE or MS_ACK_PHASE. */
MS_CALL uint8_t ms_role_of(uint16_t phase);
/* Asks for ms_on_timer when a later phase of this slot begins. Asking twice for one phase gives one call. */
MS_CALL void ms_set_timer(uint16_t phase);

/* ---- Sending. A frame goes out in a later phase of this slot or, from ms_on_timer, in the phase that is beginning.
   A radio sends at most one frame in a phase, and observes nothing in it. A payload is copied at once, and may be
   `control_bytes` long or, in a data phase, as long as a packet. ---- */

/* Any kind but MS_DATA, to MS_BROADCAST or to a node that this one can hear or be heard by. */
MS_CALL void ms_send(uint16_t phase, uint8_t kind, uint16_t destination, uint8_t value);
MS_CALL void ms_send_payload(uint16_t phase, uint8_t kind, uint16_t destination, uint8_t value, const void *payload,
                             size_t length);
/* The head of a link's queue, as MS_DATA in a data phase. It stays queued until ms_acknowledge or ms_drop. */
MS_CALL void ms_send_packet(uint16_t phase, uint16_t link);
MS_CALL void ms_send_packet_payload(uint16_t phase, uint16_t link, const void *payload, size_t length);

/* ---- Packets ---- */

/* Hands up the packet in a DATA frame for this node. Returns false for a repeat, which is filtered out. */
MS_CALL bool ms_deliver(const ms_frame *data);
/* Removes the packet that an ACK for this node names by its value. Returns false if no such packet is waiting. */
MS_CALL bool ms_acknowledge(const ms_frame *ack);
/* Gives up the head of a link's queue, which must not be empty. */
MS_CALL void ms_drop(uint16_t link);

/* ---- The receiver. Each call takes effect from the earliest phase in which the node could send. ---- */

/* Turns it off until a phase begins; ms_phase_count() is the end of the slot. Timers and sending still work. */
MS_CALL void ms_sleep(uint16_t until_phase);
/* Moves to a channel, by the PHY's own number. Each slot begins on the scenario's channel. */
MS_CALL void ms_tune(uint8_t channel);
/* Sets this node's clock by that of a frame's sender, in ms_on_frame. Only the `drift` fault makes clocks differ. */
MS_CALL void ms_sync(const ms_frame *frame);
/* For the rest of this slot, listens without relying on the clock. */
MS_CALL void ms_scan(void);

/* ---- The only randomness. The same seed gives the same draws in C, in TypeScript and on a board. ---- */

/* A uniform whole number from 0 to bound - 1. The bound is from 1 to 2^31 - 1. */
MS_CALL uint32_t ms_below(uint32_t bound);
/* True with probability numerator / denominator, which must be from 0 to 1. */
MS_CALL bool ms_chance(uint32_t numerator, uint32_t denominator);

/* ---- Reports. Firmware cannot read them back. ---- */

MS_CALL void ms_count(const char *counter, int32_t amount);
/* One line for the trace, the viewer and `run --log`. printf goes there too. */
MS_CALL void ms_log(const char *text);

#ifdef __wasm__
#include "minislot-wasm.h"
#endif

#ifdef __cplusplus
}
#endif
#endif
