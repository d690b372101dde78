#include "room.h"

#include <string.h>

#include "plan.h"

#define RAM_BYTES (RAMEND + 1 - RAMSTART)
#define STACK_RESERVE 192
#define UNTOUCHED 0xc5

uint16_t room_used;

void room_begin(void) {
  uint8_t *const end = (uint8_t *)&plan_options()[plan.option_count];
  room_used = (uint16_t)end - RAMSTART;
  for (volatile uint8_t *byte = end; byte < (uint8_t *)SP; byte++) *byte = UNTOUCHED;
}

bool room_fits(uint32_t used) { return used <= RAM_BYTES - STACK_RESERVE; }

void *room_take(uint32_t size) {
  uint8_t *const start = (uint8_t *)RAMSTART + room_used;
  const uint32_t used = room_used + size;
  room_used = used > UINT16_MAX ? UINT16_MAX : used;
  return room_fits(used) ? memset(start, 0, size) : NULL;
}

uint16_t room_deepest_stack(void) {
  const uint8_t *byte = (uint8_t *)RAMSTART + room_used;
  while (*byte == UNTOUCHED) byte++;
  return RAMEND + 1 - (uint16_t)byte;
}
