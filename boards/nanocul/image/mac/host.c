#include "host.h"

#include <avr/wdt.h>
#include <string.h>

#include "air.h"
#include "clock.h"
#include "log.h"
#include "plan.h"
#include "queues.h"
#include "room.h"
#include "serial.h"
#include "slot.h"
#include "sync.h"
#include "variables.h"

// Without a host, a board must not send beacons for ever.
#define ORPHANED_US 30000000L

static struct {
  uint8_t id, command;
  union {
    struct { uint16_t offset; uint8_t bytes[1]; } piece;
    struct { uint8_t place; uint32_t tick; } follow;
    struct { uint32_t tick, slot; } play;
    uint8_t room[MAX_MESSAGE];
  };
} request;
static uint32_t last_request_at;
bool is_quiet;

static void answer(uint8_t status, const void *body, uint8_t length) {
  uint8_t reply[REPLY_HEAD + 16];
  reply[0] = request.id;
  reply[1] = REPLY | request.command;
  reply[2] = status;
  memcpy(reply + REPLY_HEAD, body, length);
  serial_send(reply, REPLY_HEAD + length);
}

static void hello(void) {
  const struct {
    uint8_t version;
    char name[sizeof PROTOCOL_NAME - 1];
    uint32_t image_id;
  } body = {ON_BOARD_VERSION, PROTOCOL_NAME, IMAGE_ID};
  air_off();
  answer(radio_check(), &body, sizeof body);
}

void host_announce(void) {
  request.command = HELLO;
  hello();
}

static uint8_t load(uint8_t length) {
  uint8_t *const start = (uint8_t *)&plan + request.piece.offset;
  if (!room_fits((uint32_t)((uint16_t)&plan - RAMSTART) + request.piece.offset + length)) return NO_ROOM;
  memcpy(start, request.piece.bytes, length);
  return OK;
}

static void begin(void) {
  room_begin();
  log_begin();
  variables_configure();
  slot_begin_run();
  const uint8_t status = room_fits(room_used) ? air_set_up() : NO_ROOM;
  const uint16_t body[] = {room_used, config.mini_slots, config.burst, config.control_bytes, config.depth,
                           config.slot_us, config.slot_us >> 16};
  sync_begin();
  if (status == OK) board_state = SCANNING;
  answer(status, body, sizeof body);
}

static void follow(void) {
  if (board_state != STOPPED) sync_follow(request.follow.place, request.follow.tick);
  const struct {
    uint8_t state;
    uint32_t tick;
    int16_t rate;
    uint16_t stack, error, beacons;
  } body = {board_state, sync_tick, sync_rate, deepest_stack, sync_largest_error, sync_beacons_sent};
  answer(OK, &body, sizeof body);
}

static void carry_out(uint8_t length) {
  const uint8_t command = request.command, piece_length = length - sizeof request.piece.offset;
  if (command == HELLO) {
    hello();
    stop();
  } else if (command == BEGIN && board_state == STOPPED) {
    begin();
  } else if (command == FOLLOW && length == sizeof request.follow) {
    follow();
  } else if (command == PLAY && length == sizeof request.play && board_state == JOINED) {
    answer(slot_play_from(request.play.tick, request.play.slot) ? OK : LATE, NULL, 0);
  } else if (command == LOAD && piece_length < length) {
    answer(load(piece_length), NULL, 0);
  } else if (command == FEED && piece_length < length) {
    answer(queues_feed(request.piece.offset, request.piece.bytes, piece_length) ? OK : BAD_REQUEST, NULL, 0);
  } else {
    answer(BAD_REQUEST, NULL, 0);
  }
}

// Reading a request and carrying it out are steps of their own, which keeps each short.
static bool step(void) {
  static uint8_t waiting;
  if (waiting >= 2 && serial_has_room(REPLY_HEAD + 16)) {
    const uint8_t length = waiting - 2;
    waiting = 0;
    last_request_at = clock_now();
    carry_out(length);
  } else if (waiting < 2 && serial_has_news) {
    waiting = serial_receive((uint8_t *)&request);
  } else {
    return log_flush() || waiting >= 2;
  }
  return true;
}

void host_serve_until(uint32_t time) {
  wdt_reset();
  if (!is_quiet) serial_hold(false);
  while (!is_quiet && clock_until(time) > STEP_US) {
    if (!step() && !clock_doze(time, &serial_has_news)) return;
  }
  clock_doze(time, NULL);
}

void host_check_presence(void) {
  if (clock_until(last_request_at) < -ORPHANED_US) leave(STARVED);
}
