// The MAC's variables, from ms_configure to the start of each slot.
#pragma once
#include <minislot.h>

extern ms_config config;
extern bool is_configuring;

// Runs ms_configure for the first time, and takes the room that its results call for.
void variables_configure(void);

// Gives them the values that ms_configure left.
void variables_reset(void);

// Lets every chain of a `depth` start from the values as they are.
void variables_fill_chains(void);

// Or just the chain of one slot.
void variables_keep_for(uint32_t slot);

void variables_begin_slot(uint32_t slot);
void variables_end_slot(void);

uint16_t hash_of(const char *name);
