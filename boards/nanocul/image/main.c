// The nanoCUL as a slotted radio. The MAC runs on the host, which sends one request at a time.
#include <avr/interrupt.h>
#include <avr/wdt.h>
#include <stddef.h>
#include <string.h>

#include "clock.h"
#include "serial.h"
#include "timed.h"

static struct {
  uint8_t id, command;
  union {
    struct radio_settings settings;
    struct { uint32_t at; uint8_t packet[MAX_PACKET]; } send;
    struct { uint32_t from, to; } listen;
    uint8_t room[MAX_MESSAGE];
  };
} request;

static struct {
  uint8_t id, command, status;
  union {
    struct { uint8_t version; char name[sizeof PROTOCOL_NAME - 1]; } hello;
    uint32_t time;
    struct radio_report report;
  };
} reply;

#define REQUEST_HEAD 2
#define REPLY_HEAD 3

static bool is_near(uint32_t time) { return clock_until(time) < MAX_WAIT_US; }

// Each of these sets the status, and returns the length of what follows it.
static uint8_t hello(void) {
  reply.status = radio_check();
  reply.hello.version = PROTOCOL_VERSION;
  memcpy(reply.hello.name, PROTOCOL_NAME, sizeof reply.hello.name);
  return sizeof reply.hello;
}

static uint8_t use_radio(uint8_t length) {
  const uint8_t packet_length = length - sizeof request.send.at;
  reply.report.length = 0;
  if (radio_state != OK) {
    reply.status = radio_state;
  } else if (request.command == SEND && packet_length >= 1 && packet_length <= MAX_PACKET && is_near(request.send.at)) {
    reply.status = timed_send(request.send.at, request.send.packet, packet_length, &reply.report);
    return sizeof reply.report.sync_time;
  } else if (request.command == LISTEN && length == sizeof request.listen && is_near(request.listen.from) &&
             request.listen.to - request.listen.from < MAX_WAIT_US) {
    reply.status = timed_listen(request.listen.from, request.listen.to, &reply.report);
    return offsetof(struct radio_report, packet) + reply.report.length;
  }
  return 0;
}

static uint8_t carry_out(uint8_t length) {
  reply.status = BAD_REQUEST;
  switch (request.command) {
    case HELLO:
      return hello();
    case CONFIGURE:
      if (length == sizeof request.settings) reply.status = timed_configure(&request.settings);
      return 0;
    case CLOCK:
      reply.time = clock_now();
      reply.status = radio_state;
      return sizeof reply.time;
    case SEND:
    case LISTEN:
      return use_radio(length);
    default:
      return 0;
  }
}

static void answer(uint8_t id, uint8_t command, uint8_t length) {
  reply.id = id;
  reply.command = REPLY | command;
  serial_send((const uint8_t *)&reply, REPLY_HEAD + length);
}

int main(void) {
  MCUSR = 0;
  wdt_enable(WDTO_250MS);
  clock_start();
  serial_start();
  radio_start();
  sei();
  // A HELLO that nobody asked for tells the host of a reboot.
  answer(0, HELLO, hello());
  for (;;) {
    serial_await();
    const uint8_t length = serial_receive((uint8_t *)&request);
    if (length >= REQUEST_HEAD) answer(request.id, request.command, carry_out(length - REQUEST_HEAD));
    wdt_reset();
  }
}
