// The RAM between the plan and the stack.
#pragma once
#include <stdbool.h>
#include <stdint.h>

// Bytes of RAM below the stack that are in use or were asked for.
extern uint16_t room_used;

// Frees all that was taken.
void room_begin(void);

// Gives zeros, or NULL if the stack would be left too little.
void *room_take(uint32_t size);
bool room_fits(uint32_t used);

// The most bytes that the stack has held. It is slow.
uint16_t room_deepest_stack(void);
