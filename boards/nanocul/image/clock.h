// A 32-bit microsecond clock on Timer1, and sleep.
#pragma once
#include <stdbool.h>
#include <stdint.h>

void clock_start(void);
uint32_t clock_now(void);

// Negative once the time has passed. Comparing by difference is safe across the wrap.
int32_t clock_until(uint32_t time);

// Sleeps until the time, or until *wake, if given, is set. Returns false if the time came first.
bool clock_wait(uint32_t time, volatile bool *wake);

// The same for a time that may be missed by some microseconds, which saves spinning.
bool clock_doze(uint32_t time, volatile bool *wake);

// Call with interrupts off, so that none is lost between a test and the sleep. They are off again afterwards.
void clock_sleep(void);
