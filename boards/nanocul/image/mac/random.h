// The simulator's draws, bit for bit: hal/runtime/random.ts without floating point.
#pragma once
#include <stdbool.h>
#include <stdint.h>

void random_begin_slot(uint32_t inner_key, uint32_t outer_key, uint32_t slot, uint16_t address);
uint32_t random_bits(void);

// What the simulator makes of 32 random bits.
uint32_t random_below(uint32_t bits, uint32_t bound);
bool random_chance(uint32_t bits, uint32_t numerator, uint32_t denominator);
