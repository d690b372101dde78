// Times the MAC's handlers against their deadlines.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum handler { ON_SLOT, ON_TIMER, ON_FRAME, ON_BUSY, HANDLERS };

void budget_begin_run(void);

// These two only note the time, since they run when there is none to spare.
void budget_enter(enum handler handler);
void budget_leave(void);

// Judges the handlers that have run since the last call. They had until `deadline` to prepare this phase.
void budget_settle(uint32_t deadline, bool is_frame_unsent);
