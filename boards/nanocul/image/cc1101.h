// The CC1101 on SPI. Names are those of TI's data sheet, SWRS061.
#pragma once
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

#include "protocol.h"

// GDO0 is high from a packet's sync word to its end, and GDO2 while a carrier is sensed.
#define GDO0_IS_HIGH (PIND & _BV(PD3))
#define GDO2_IS_HIGH (PIND & _BV(PD2))

enum cc1101_strobe { SRES = 0x30, SCAL = 0x33, SRX, STX, SIDLE, SFRX = 0x3a, SFTX };
enum cc1101_status_register { VERSION = 0x31, MARCSTATE = 0x35, RXBYTES = 0x3b };
enum cc1101_state { STATE_IDLE = 1, STATE_RX = 13 };

// The registers that the host chooses, as it sends them.
struct cc1101_tuning {
  uint8_t freq[3], patable, agcctrl2, agcctrl1, test0;
};

void cc1101_start(void);

// Resets the chip, and tests its wires.
enum status cc1101_check(void);

// Resets, sets up and calibrates the chip, and leaves it idle.
enum status cc1101_configure(const struct cc1101_tuning *tuning);

// These are for an idle chip. `freq` is FREQ2 to FREQ0, and `fscal` is FSCAL3 to FSCAL1.
// With a calibration that was kept, a hop takes 75 µs, not 800 (section 28.2).
enum status cc1101_calibrate(const uint8_t *freq);
void cc1101_read_calibration(uint8_t *fscal);
void cc1101_hop(const uint8_t *freq, const uint8_t *fscal);

// False after the chip has reset by itself.
bool cc1101_is_configured(void);

void cc1101_strobe(enum cc1101_strobe strobe);
uint8_t cc1101_status(enum cc1101_status_register address);
// For a register that cannot be changing.
uint8_t cc1101_settled_status(enum cc1101_status_register address);
bool cc1101_reaches(enum cc1101_state state);
void cc1101_write_fifo(const uint8_t *bytes, uint8_t length);
void cc1101_read_fifo(uint8_t *bytes, uint8_t length);
