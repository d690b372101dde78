// Arrivals, which the host sends ahead of time, and the queues that they join.
#pragma once
#include <stdbool.h>
#include <stdint.h>

void queues_begin_feed(void);

// `offset` counts the bytes fed so far, so that a repeated piece is harmless. Gives false if it does not fit.
bool queues_feed(uint16_t offset, const uint8_t *bytes, uint8_t length);

// Lets a slot's packets arrive. Gives false once the run is over.
bool queues_begin_slot(void);
