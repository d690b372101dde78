# `make` rebuilds nanocul.hex. `make OUT=DIR` builds in another folder.
OUT ?= .
SOURCES := cc1101.c clock.c main.c radio.c serial.c
CFLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=c11 -Os -Wall -Wextra -Wshadow -Werror -fno-common

$(OUT)/nanocul.hex: $(OUT)/nanocul.elf
	avr-objcopy -O ihex -R .eeprom $< $@
	avr-size $<

$(OUT)/nanocul.elf: $(SOURCES) $(wildcard *.h) Makefile
	avr-gcc $(CFLAGS) -o $@ $(SOURCES)
