// One phase on the air. Its `edge` is the time at which senders are told to send.
#pragma once
#include "radio.h"

// By then every frame is on the air, and none has ended.
#define SENSE_US 600

// The packet that is to be sent, or has been received, and the time of its sync word.
extern struct radio_report air;

// From the edge to the board's own sync word, in sixteenths of a microsecond. It is measured at each send.
extern uint16_t air_sync_delay;

// Calibrates all channels, and leaves the radio off.
enum status air_set_up(void);

// Calibrates the next channel again, which takes most of a phase.
void air_recalibrate(void);

// These first wait for the end of the board's own frame.
void air_on(uint8_t channel);
void air_off(void);

// Begins to send `air`, unless it is too late.
bool air_send(uint32_t edge);

// Must follow that. Gives the time from the edge to the sync word, while the frame goes on.
uint16_t air_confirm(uint32_t edge);

// Returns as soon as it knows. No frame of the phase ends after `end`.
enum observation air_listen(uint32_t edge, uint32_t end);

// Reads the packet whose sync word has come. Gives whether it is whole.
bool air_read(uint32_t end);
