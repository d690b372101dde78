#include "variables.h"

#include <avr/pgmspace.h>
#include <string.h>
#include <util/crc16.h>

#include "log.h"
#include "plan.h"
#include "room.h"

// The MAC's objects are linked between these marks.
extern uint8_t ms_data_begin[], ms_data_end[], ms_zeros_begin[], ms_zeros_end[];
extern uint8_t __data_start[], __data_load_start[];
extern const uint16_t __ctors_start[], __ctors_end[];
#define DATA_BYTES ((uint16_t)(ms_data_end - ms_data_begin))
#define ZERO_BYTES ((uint16_t)(ms_zeros_end - ms_zeros_begin))

struct stretch {
  uint8_t *start;
  uint16_t size;
};

ms_config config;
bool is_configuring;
static bool is_first_time;
static struct stretch *cleared, *cleared_end;
static uint8_t *chains, *chain;

uint16_t hash_of(const char *name) {
  uint16_t crc = 0xffff;
  while (*name) crc = _crc_ccitt_update(crc, *name++);
  return crc;
}

static void need_configuring(void) {
  if (!is_configuring) fail(WRONG_HANDLER, 0);
}

int32_t ms_option(const char *name, int32_t by_default, int32_t least, int32_t most) {
  // The host has checked the value against these.
  (void)least, (void)most;
  need_configuring();
  const uint16_t hash = hash_of(name);
  for (uint8_t index = 0; index < plan.option_count; index++) {
    if (plan_options()[index].name_hash == hash) return plan_options()[index].value;
  }
  return by_default;
}

// The host knows these names from the simulator's build.
void ms_declare_counter(const char *name) { (void)name, need_configuring(); }
void ms_name_kind(uint8_t kind, const char *name) { (void)kind, (void)name, need_configuring(); }

void ms_clear_each_slot(void *variables, size_t size) {
  need_configuring();
  struct stretch *const stretch = is_first_time ? room_take(sizeof *stretch) : NULL;
  if (!stretch) return;
  *stretch = (struct stretch){variables, size};
  cleared_end = stretch + 1;
}

void variables_reset(void) {
  memcpy_P(ms_data_begin, __data_load_start + (ms_data_begin - __data_start), DATA_BYTES);
  memset(ms_zeros_begin, 0, ZERO_BYTES);
  for (const uint16_t *entry = __ctors_end; entry > __ctors_start;) ((void (*)(void))pgm_read_word(--entry))();
  config = (ms_config){.burst = 1, .depth = 1};
  is_configuring = true;
  ms_configure(&config);
  is_configuring = false;
}

void variables_configure(void) {
  cleared = cleared_end = room_take(0);
  is_first_time = true;
  variables_reset();
  is_first_time = false;
  chains = config.depth > 1 ? room_take((uint32_t)config.depth * (DATA_BYTES + ZERO_BYTES)) : NULL;
}

void variables_end_slot(void) {
  if (!chains) return;
  memcpy(chain, ms_data_begin, DATA_BYTES);
  memcpy(chain + DATA_BYTES, ms_zeros_begin, ZERO_BYTES);
}

static void select_chain(uint16_t index) { chain = chains + index * (DATA_BYTES + ZERO_BYTES); }

void variables_fill_chains(void) {
  for (uint16_t index = 0; index < config.depth; index++) {
    select_chain(index);
    variables_end_slot();
  }
}

void variables_keep_for(uint32_t slot) {
  select_chain(slot % config.depth);
  variables_end_slot();
}

void variables_begin_slot(uint32_t slot) {
  if (chains) {
    select_chain(slot % config.depth);
    memcpy(ms_data_begin, chain, DATA_BYTES);
    memcpy(ms_zeros_begin, chain + DATA_BYTES, ZERO_BYTES);
  }
  for (const struct stretch *stretch = cleared; stretch < cleared_end; stretch++) memset(stretch->start, 0, stretch->size);
}
