#include "clock.h"

#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>

// Timer1 counts half microseconds.
#define LAP_US 32768UL
// Waking takes some microseconds, so the last of a wait is spent reading the timer.
#define SPIN_US 24

// The clock wraps a second after reset, not after 71.6 minutes, so every run proves that both ends handle it.
static volatile uint32_t lap_start = 0 - 32 * LAP_US;

ISR(TIMER1_OVF_vect) { lap_start += LAP_US; }

EMPTY_INTERRUPT(TIMER1_COMPA_vect)

void clock_start(void) {
  TCCR1A = 0;
  TCCR1B = _BV(CS11);
  TIMSK1 = _BV(TOIE1) | _BV(OCIE1A);
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
}

uint32_t clock_now(void) {
  uint32_t start = 0;
  uint16_t ticks = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    ticks = TCNT1;
    start = lap_start;
    // The timer may have overflowed while interrupts were off.
    if ((TIFR1 & _BV(TOV1)) && ticks < 0x8000) start += LAP_US;
  }
  return start + (ticks >> 1);
}

int32_t clock_until(uint32_t time) { return (int32_t)(time - clock_now()); }

void clock_sleep(void) {
  wdt_reset();
  sei();
  sleep_cpu();
  cli();
}

bool clock_wait(uint32_t time, volatile bool *wake) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { OCR1A = (uint16_t)(time - SPIN_US) << 1; }
  for (;;) {
    cli();
    const int32_t left = clock_until(time);
    const bool is_woken = wake && *wake;
    if (is_woken || left <= SPIN_US) {
      sei();
      if (is_woken || left <= 0) return is_woken;
    } else {
      clock_sleep();
    }
  }
}
