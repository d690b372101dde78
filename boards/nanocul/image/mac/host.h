// The host's requests, which are served while the board waits for the air. docs/on-board.md lays them out.
#pragma once
#include "protocol.h"

#include <stdbool.h>
#include <stdint.h>

#define ON_BOARD_VERSION 0x81
#define REPLY_HEAD 3
// No request, and no piece of the log, takes longer while slots run.
#define STEP_US 260

enum on_board_command { LOAD = 0x10, BEGIN, FOLLOW, PLAY, FEED, LOG };
enum { NO_ROOM = 9 };

enum board_state { STOPPED, SCANNING, JOINED };
extern enum board_state board_state;
// While a beacon is timed, the serial line must wait.
extern bool is_quiet;
extern uint16_t deepest_stack;

// Tells the host of a reboot.
void host_announce(void);

// Serves the host until the time, which may be missed by some microseconds.
void host_serve_until(uint32_t time);

// Leaves the run if the host has long been silent.
void host_check_presence(void);

// Turns the radio off, and abandons whatever was under way.
__attribute__((noreturn)) void stop(void);
