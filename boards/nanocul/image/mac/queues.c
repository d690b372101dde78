#include "queues.h"

#include "log.h"
#include "plan.h"

// Each packet of a slot is the number of its link, or else MANY and the link come before a 16-bit count.
#define MANY 0x80
#define END_OF_RUN 0xfe
#define END_OF_SLOT 0xff
#define FEED_BYTES 128

static uint8_t ring[FEED_BYTES];
static uint16_t fed, taken;

void queues_begin_feed(void) { fed = taken = 0; }

bool queues_feed(uint16_t offset, const uint8_t *bytes, uint8_t length) {
  if ((uint16_t)(offset + length) == fed) return true;
  if (offset != fed || (uint16_t)(fed - taken) + length > FEED_BYTES) return false;
  while (length--) ring[fed++ % FEED_BYTES] = *bytes++;
  return true;
}

static uint8_t take(void) {
  if (taken == fed) leave(STARVED);
  return ring[taken++ % FEED_BYTES];
}

static void arrive(struct link *link, uint16_t count) {
  link->length += count;
  if (link->length > plan.queue_limit) link->length = plan.queue_limit;
}

bool queues_begin_slot(void) {
  for (struct link *link = plan.links; link < &plan.links[plan.link_count]; link++) {
    arrive(link, link->length < plan.backlog ? plan.backlog - link->length : link->forwarded);
    link->forwarded = 0;
  }
  for (uint8_t entry = take(); entry != END_OF_SLOT; entry = take()) {
    if (entry == END_OF_RUN) return false;
    uint16_t count = 1;
    if (entry & MANY) {
      count = take();
      count |= (uint16_t)take() << 8;
    }
    arrive(&plan.links[entry & ~MANY], count);
  }
  return true;
}
