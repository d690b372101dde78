#include "cc1101.h"

#include <avr/pgmspace.h>
#include <stddef.h>

#include "clock.h"

#define CSN _BV(PB2)
#define MOSI _BV(PB3)
#define MISO _BV(PB4)
#define SCK _BV(PB5)

#define BURST 0x40
#define READ 0x80
#define GDO_LOW 0x2f
#define GDO_HIGH 0x6f
#define UNLOCKED 0x3f
#define PATIENCE_US 2000
#define CALIBRATIONS 4
#define GDO_PACKET 0x06

enum cc1101_register {
  IOCFG2 = 0x00, IOCFG0 = 0x02, SYNC1 = 0x04, SYNC0, PKTLEN, PKTCTRL1, PKTCTRL0, FSCTRL1 = 0x0b, FREQ2 = 0x0d,
  MDMCFG4 = 0x10, MDMCFG3, MDMCFG2, MDMCFG1, DEVIATN = 0x15, MCSM1 = 0x17, MCSM0, FOCCFG, BSCFG,
  AGCCTRL2, AGCCTRL1, AGCCTRL0, FREND1 = 0x21, FSCAL3 = 0x23, FSCAL2, FSCAL1, FSCAL0, TEST0 = 0x2e,
  PATABLE = 0x3e, FIFO,
};

// GFSK at 250 kBaud. The analog values are those that TI gives for that rate.
static const uint8_t SETTINGS[][2] PROGMEM = {
    {IOCFG2, 0x0e},    // carrier sense
    {IOCFG0, GDO_PACKET},  // sync word to end of packet
    {PKTLEN, MAX_PACKET},
    {PKTCTRL1, 0x04},  // append RSSI and CRC_OK
    {PKTCTRL0, 0x45},  // whitening, CRC, variable length
    {MDMCFG2, 0x13},   // GFSK, 30 of 32 sync bits
    {MDMCFG1, 0x22},   // 4 bytes of preamble
    {MCSM1, 0x0f},     // CCA_MODE 0, or a busy channel would cancel a send; RX after every packet
    {MCSM0, 0x08},     // never calibrate unasked, which would take 800 µs in mid-slot
    {MDMCFG4, 0x2d}, {MDMCFG3, 0x3b}, {DEVIATN, 0x62}, {FSCTRL1, 0x0c}, {FOCCFG, 0x1d}, {BSCFG, 0x1c},
    {AGCCTRL0, 0xb0}, {FREND1, 0xb6}, {FSCAL3, 0xea}, {FSCAL2, 0x2a}, {FSCAL1, 0x00}, {FSCAL0, 0x1f},
};

void cc1101_start(void) {
  // With its pull-up, MISO reads as never ready when no chip is there.
  PORTB |= CSN | MISO;
  DDRB |= CSN | MOSI | SCK;
  // 4 MHz is within the chip's limit for bursts with no pauses.
  SPCR = _BV(SPE) | _BV(MSTR);
}

static void pause(uint16_t us) { clock_wait(clock_now() + us, NULL); }

// The chip pulls MISO low when it is ready. The wait is bounded, and later checks notice a chip that never is.
static bool select_chip(void) {
  PORTB &= ~CSN;
  for (uint16_t tries = 4000; PINB & MISO; tries--) {
    if (tries == 0) return false;
  }
  return true;
}

__attribute__((always_inline)) static inline uint8_t transfer(uint8_t byte) {
  SPDR = byte;
  while (!(SPSR & _BV(SPIF))) {
  }
  return SPDR;
}

static void write_bytes(uint8_t header, const uint8_t *bytes, uint8_t length) {
  if (select_chip()) {
    transfer(header);
    while (length--) transfer(*bytes++);
  }
  PORTB |= CSN;
}

static void read_bytes(uint8_t header, uint8_t *bytes, uint8_t length) {
  if (select_chip()) {
    transfer(READ | header);
    while (length--) *bytes++ = transfer(0);
  } else {
    while (length--) *bytes++ = 0xff;
  }
  PORTB |= CSN;
}

static void write_register(uint8_t address, uint8_t value) { write_bytes(address, &value, 1); }

static uint8_t read_register(uint8_t address) {
  uint8_t value;
  read_bytes(address, &value, 1);
  return value;
}

void cc1101_strobe(enum cc1101_strobe strobe) { write_bytes(strobe, NULL, 0); }
void cc1101_write_fifo(const uint8_t *bytes, uint8_t length) { write_bytes(BURST | FIFO, bytes, length); }
void cc1101_read_fifo(uint8_t *bytes, uint8_t length) { read_bytes(BURST | FIFO, bytes, length); }

// A register that changes during a read can come out wrong (errata SWRZ020), so two reads must agree.
uint8_t cc1101_status(enum cc1101_status_register address) {
  uint8_t value = read_register(BURST | address);
  for (uint8_t tries = 0; tries < 4; tries++) {
    const uint8_t before = value;
    value = read_register(BURST | address);
    if (value == before) break;
  }
  return value;
}

uint8_t cc1101_settled_status(enum cc1101_status_register address) { return read_register(BURST | address); }

bool cc1101_reaches(enum cc1101_state state) {
  for (const uint32_t end = clock_now() + PATIENCE_US; clock_until(end) > 0; pause(40)) {
    if (cc1101_status(MARCSTATE) == state) return true;
  }
  return false;
}

// The manual reset of section 19.1.2.
static bool reset(void) {
  PORTB &= ~CSN;
  pause(5);
  PORTB |= CSN;
  pause(45);
  cc1101_strobe(SRES);
  pause(200);
  const uint8_t version = cc1101_status(VERSION);
  write_register(SYNC0, 0x5a);
  const bool is_there = version != 0x00 && version != 0xff && read_register(SYNC0) == 0x5a;
  if (is_there) write_register(SYNC0, 0x91);
  return is_there;
}

static bool follows(uint8_t iocfg, uint8_t pin) {
  write_register(iocfg, GDO_HIGH);
  pause(5);
  const bool goes_high = PIND & pin;
  write_register(iocfg, GDO_LOW);
  pause(5);
  return goes_high && !(PIND & pin);
}

enum status cc1101_check(void) {
  if (!reset()) return NO_CHIP;
  // After a reset GDO0 carries a clock, which must not be taken for GDO2.
  write_register(IOCFG2, GDO_LOW);
  if (!follows(IOCFG0, _BV(PD3))) return NO_GDO0;
  return follows(IOCFG2, _BV(PD2)) ? OK : NO_GDO2;
}

// The data sheet says to repeat it until the synthesizer locks.
enum status cc1101_calibrate(const uint8_t *freq) {
  write_bytes(BURST | FREQ2, freq, 3);
  for (uint8_t tries = 0; tries < CALIBRATIONS; tries++) {
    cc1101_strobe(SCAL);
    pause(800);
    if (!cc1101_reaches(STATE_IDLE)) return CHIP_FAULT;
    // The lock indicator is unreliable (errata SWRZ020), and this register is not.
    if (read_register(FSCAL1) != UNLOCKED) return OK;
  }
  return NO_LOCK;
}

enum status cc1101_configure(const struct cc1101_tuning *tuning) {
  if (!reset()) return NO_CHIP;
  for (uint8_t index = 0; index < sizeof SETTINGS / 2; index++) {
    write_register(pgm_read_byte(&SETTINGS[index][0]), pgm_read_byte(&SETTINGS[index][1]));
  }
  write_register(PATABLE, tuning->patable);
  write_register(AGCCTRL2, tuning->agcctrl2);
  write_register(AGCCTRL1, tuning->agcctrl1);
  write_register(TEST0, tuning->test0);
  return cc1101_calibrate(tuning->freq);
}

void cc1101_read_calibration(uint8_t *fscal) { read_bytes(BURST | FSCAL3, fscal, 3); }

void cc1101_hop(const uint8_t *freq, const uint8_t *fscal) {
  write_bytes(BURST | FREQ2, freq, 3);
  write_bytes(BURST | FSCAL3, fscal, 3);
}

bool cc1101_is_configured(void) { return read_register(IOCFG0) == GDO_PACKET; }
