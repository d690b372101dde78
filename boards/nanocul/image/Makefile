# `make` rebuilds nanocul.hex. `make OUT=DIR` builds in another folder.
# `make mac-check` compiles mac/ with warnings as errors. minislot itself links that with a user's MAC.
OUT ?= .
SOURCES := cc1101.c clock.c main.c radio.c serial.c timed.c
CFLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=c11 -Os -Wall -Wextra -Wshadow -Werror -fno-common
CFLAGS += -ffunction-sections

$(OUT)/nanocul.hex: $(OUT)/nanocul.elf
	avr-objcopy -O ihex -R .eeprom $< $@
	avr-size $<

$(OUT)/nanocul.elf: $(SOURCES) $(wildcard *.h) Makefile
	avr-gcc $(CFLAGS) -Wl,--gc-sections -o $@ $(SOURCES)

.INTERMEDIATE: $(OUT)/nanocul.elf
.PHONY: mac-check
mac-check:
	avr-gcc $(CFLAGS) -std=gnu11 -I. -I../../../hal -DIMAGE_ID=0 -fsyntax-only mac/*.c
