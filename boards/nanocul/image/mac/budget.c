#include "budget.h"

#include "clock.h"
#include "log.h"

// At most two come before a phase: ms_on_slot or the one that ended the phase before, and a timer.
static struct call {
  uint8_t handler;
  uint32_t start, end;
} calls[2], *next_call;

static struct {
  uint16_t longest;
  int16_t least_spare;
} records[HANDLERS];

// After a late handler the others are behind through no fault of their own.
static bool is_behind;
static uint8_t latest_handler;

void budget_begin_run(void) {
  for (uint8_t handler = 0; handler < HANDLERS; handler++) records[handler] = (typeof(*records)){0, INT16_MAX};
  next_call = calls;
  is_behind = false;
}

void budget_enter(enum handler handler) {
  next_call->handler = handler;
  next_call->start = clock_now();
}

void budget_leave(void) {
  next_call++->end = clock_now();
  log_end_line();
}

static int16_t clamped(int32_t us) { return us > INT16_MAX ? INT16_MAX : us < 0 ? 0 : us; }

static void note_late(void) {
  if (!is_behind) log_record(WAS_LATE, &latest_handler, 1);
  is_behind = true;
}

// Only new records go to the log.
static void judge(const struct call *call, uint32_t deadline) {
  const uint8_t handler = latest_handler = call->handler;
  const uint16_t took = clamped(call->end - call->start), allowed = clamped(deadline - call->start);
  const int16_t spare = allowed - took;
  if (spare < 0) note_late();
  if (took <= records[handler].longest && spare >= records[handler].least_spare) return;
  if (took > records[handler].longest) records[handler].longest = took;
  if (spare < records[handler].least_spare) records[handler].least_spare = spare;
  const uint16_t body[] = {handler, took, allowed};
  log_record(TIMED, body, sizeof body);
}

void budget_settle(uint32_t deadline, bool is_frame_unsent) {
  if (is_behind && next_call > calls && (int32_t)(deadline - calls->start) > 0) is_behind = false;
  for (const struct call *call = calls; call < next_call && !is_behind; call++) judge(call, deadline);
  next_call = calls;
  if (is_frame_unsent) note_late();
  else if (is_behind && clock_until(deadline) > 0) is_behind = false;
}
