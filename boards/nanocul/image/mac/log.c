#include "log.h"

#include "host.h"
#include "serial.h"

#define HEAD_BYTES 4
// Kept free for the record that ends the log.
#define LAST_BYTES 9
#define TEXT_ROOM 100
#define PIECE_BYTES 24

uint16_t log_stage;
// The indices wrap by themselves.
static uint8_t ring[256], head, tail;
static uint8_t pieces_sent;
// Whether a short piece should go too.
static bool is_urgent, has_lost_text;
static char line[12];
static uint8_t line_length;
static bool is_in_line;

void log_begin(void) {
  log_stage = head = tail = pieces_sent = line_length = 0;
  is_in_line = has_lost_text = false;
}

static uint8_t room(void) { return tail - head - 1; }

static void append(enum record type, const uint8_t *body, uint8_t length) {
  uint8_t at = head;
  ring[at++] = type;
  ring[at++] = log_stage;
  ring[at++] = log_stage >> 8;
  ring[at++] = length;
  while (length--) ring[at++] = *body++;
  head = at;
}

void log_record(enum record type, const void *body, uint8_t length) {
  if (room() < HEAD_BYTES + LAST_BYTES + length) leave(LOG_OVERFLOW);
  append(type, body, length);
  if (type != SLOT_DONE) return;
  is_urgent = true;
  has_lost_text = false;
}

void log_word(enum record type, uint16_t word) { log_record(type, &word, sizeof word); }

void log_character(char character) {
  line[line_length++] = character;
  is_in_line = character != '\n';
  if (is_in_line && line_length < sizeof line) return;
  if (!has_lost_text) {
    has_lost_text = room() < TEXT_ROOM;
    log_record(has_lost_text ? TEXT_LOST : TEXT, line, has_lost_text ? 0 : line_length);
  }
  line_length = 0;
}

void log_end_line(void) {
  if (is_in_line) log_character('\n');
}

bool log_flush(void) {
  const uint8_t held = head - tail, length = held < PIECE_BYTES ? held : PIECE_BYTES;
  if (held == 0) is_urgent = false;
  if ((!is_urgent && held < PIECE_BYTES) || !serial_has_room(REPLY_HEAD + length)) return false;
  uint8_t piece[REPLY_HEAD + PIECE_BYTES];
  piece[0] = 0;
  piece[1] = REPLY | LOG;
  piece[2] = pieces_sent++;
  for (uint8_t index = 0; index < length; index++) piece[REPLY_HEAD + index] = ring[tail++];
  serial_send(piece, REPLY_HEAD + length);
  return true;
}

__attribute__((noreturn)) static void end_with(enum record type, uint8_t cause, uint32_t value) {
  const struct {
    uint8_t cause;
    uint32_t value;
  } body = {cause, value};
  append(type, (const uint8_t *)&body, sizeof body);
  is_urgent = true;
  stop();
}

void leave(enum leaving why) { end_with(LEFT, why, 0); }

void fail(enum fault fault, uint32_t value) {
  log_end_line();
  end_with(FAULT, fault, value);
}
