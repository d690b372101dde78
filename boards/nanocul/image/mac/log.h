// What a board tells the host of its slots. boards/nanocul/on-board/log.ts reads it.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum record {
  SLOT_DONE, SENT, HEARD, SENSED, UNSENT, STRAY, DELIVERED, ACKNOWLEDGED, DROPPED, SLEPT, TUNED, SYNCED, SCANNED,
  COUNTED, TEXT, TEXT_LOST, TIMED, WAS_LATE, FAULT, LEFT,
};

// Why a board has left the run.
enum leaving { LOST_SYNC, STARVED, LOG_OVERFLOW, RADIO_FAULT };

// How firmware has broken a rule.
enum fault {
  BAD_PHASE, BAD_KIND, BAD_PEER, BAD_LINK, EMPTY_QUEUE, NO_DATA_PHASE, TWO_FRAMES, LONG_PAYLOAD, MANY_FRAMES,
  BAD_FRAME, BAD_CHANNEL, BAD_BOUND, BAD_CHANCE, WRONG_HANDLER, ASSERTION, ABORTED, STACK_OVERFLOW,
};

// Where in the slot the next records belong: 0 as it begins, then two for each phase, before and after the air.
extern uint16_t log_stage;

void log_begin(void);
void log_record(enum record type, const void *body, uint8_t length);
void log_word(enum record type, uint16_t word);

// Text gives way to the other records when the log is filling up.
void log_character(char character);
void log_end_line(void);

// Hands a piece to the serial line, if one is due. It takes under STEP_US.
bool log_flush(void);

// These end the board's part in the run, until the host sets it up again.
__attribute__((noreturn)) void leave(enum leaving why);
__attribute__((noreturn)) void fail(enum fault fault, uint32_t value);
