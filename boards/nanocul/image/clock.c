#include "clock.h"

#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>

// Timer1 counts half microseconds.
#define LAP_US 32768UL
// Waking takes some microseconds, so the last of a wait is spent reading the timer.
#define SPIN_US 24
// A shorter sleep could miss its own alarm.
#define DOZE_US 6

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

bool clock_doze(uint32_t time, volatile bool *wake) {
  cli();
  OCR1A = (uint16_t)time << 1;
  while (!(wake && *wake) && clock_until(time) > DOZE_US) clock_sleep();
  sei();
  return wake && *wake;
}

bool clock_wait(uint32_t time, volatile bool *wake) {
  if (clock_doze(time - SPIN_US, wake)) return true;
  const uint8_t ticks = (uint8_t)time << 1;
  if (clock_until(time) > 0) {
    while ((int8_t)(TCNT1L - ticks) < 0) {
    }
  }
  return wake && *wake;
}
