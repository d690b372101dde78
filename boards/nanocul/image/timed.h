// Sending and listening at the times that the host sets. Between them the chip stays in RX.
#pragma once
#include "radio.h"

enum status timed_configure(const struct radio_settings *settings);
enum status timed_send(uint32_t at, const uint8_t *packet, uint8_t length, struct radio_report *report);
enum status timed_listen(uint32_t from, uint32_t to, struct radio_report *report);
