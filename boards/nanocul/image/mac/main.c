// The nanoCUL as a whole node: a user's MAC runs here, in slot time that the boards agree on over the air.
#include <avr/interrupt.h>
#include <avr/wdt.h>
#include <setjmp.h>

#include "air.h"
#include "clock.h"
#include "host.h"
#include "serial.h"
#include "slot.h"
#include "sync.h"

#define IDLE_US 20000

enum board_state board_state;
static jmp_buf top;

void stop(void) {
  air_off();
  is_quiet = false;
  board_state = STOPPED;
  longjmp(top, 1);
}

int main(void) {
  MCUSR = 0;
  wdt_enable(WDTO_250MS);
  clock_start();
  serial_start();
  radio_start();
  sei();
  host_announce();
  setjmp(top);
  for (;;) {
    if (board_state == STOPPED) {
      host_serve_until(clock_now() + IDLE_US);
      continue;
    }
    host_check_presence();
    if (board_state == SCANNING) {
      sync_scan();
    } else {
      sync_beacons();
      slot_play();
    }
  }
}
