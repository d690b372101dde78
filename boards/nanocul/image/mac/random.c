#include "random.h"

#define GOLDEN_RATIO UINT32_C(0x9e3779b9)
// A double holds 53 bits, so with 32 random ones it rounds only where the other number has more than this.
#define EXACT_BITS 21

static uint32_t counter;

static uint32_t scramble(uint32_t x) {
  x = (x ^ (x >> 16)) * UINT32_C(0x7feb352d);
  // A shift by 15 would be a loop on this chip.
  x = (x ^ ((x >> 16 << 1) | ((uint16_t)x >> 15))) * UINT32_C(0x846ca68b);
  return x ^ (x >> 16);
}

static uint32_t subkey(uint32_t key, uint32_t index) { return scramble(key + index * GOLDEN_RATIO); }

void random_begin_slot(uint32_t inner_key, uint32_t outer_key, uint32_t slot, uint16_t address) {
  counter = subkey(scramble(subkey(inner_key, slot) ^ outer_key), address);
}

uint32_t random_bits(void) { return scramble(counter += GOLDEN_RATIO); }

// Both the AVR and WebAssembly are little-endian.
union product {
  uint64_t all;
  struct {
    uint32_t fraction, whole;
  };
};

static uint8_t width_of(uint32_t value) {
  uint8_t width = 0;
  for (; value > 0; value >>= 1) width++;
  return width;
}

uint32_t random_below(uint32_t bits, uint32_t bound) {
  const union product product = {(uint64_t)bits * bound};
  if (product.whole < UINT32_C(1) << EXACT_BITS) return product.whole;
  const uint32_t half_step = UINT32_C(1) << (width_of(product.whole) - EXACT_BITS - 1);
  return product.whole + (product.fraction > UINT32_MAX - half_step);
}

bool random_chance(uint32_t bits, uint32_t numerator, uint32_t denominator) {
  const union product product = {(uint64_t)bits * denominator};
  if (product.whole + 1 != numerator || product.fraction == 0 || denominator < UINT32_C(1) << EXACT_BITS)
    return product.whole < numerator;
  // The quotient lies just above the draw, and may be rounded down to it.
  const uint8_t shift = 54 - width_of(bits);
  return shift >= 32 || 0 - product.fraction > denominator >> shift;
}
