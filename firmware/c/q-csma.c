/* Node-based Q-CSMA. The step numbers are those of the appendix of Ni, Tan and Srikant (arXiv 0901.2333). */
#include <minislot.h>

/* What a CTD tells the sender. */
enum { REPORT_ACT = 1, REPORT_NS = 2 };

static uint16_t window, release, inverse_alpha;

/* This node is an end of an active link; a neighbour is an active sender; a neighbour is an active receiver. */
static bool ACT, NS, NR;
/* The link on which this node is the active sender, and the slots in a row in which that got no ACK. */
static int16_t active = MS_NO_LINK;
static uint16_t missed;

/* Available as a sender, and as a receiver. */
static bool AS, AR;
/* ACT, NS and NR as the slot before left them. */
static bool lastACT, lastNS, lastNR;
/* The link for which this node contends. */
static uint16_t link;

void ms_configure(ms_config *config) {
  window = ms_option("window", 48, 1, 1024);
  release = ms_option("release", 3, 0, 1000);
  inverse_alpha = ms_option("inverseAlpha", 10, 1, 10000);
  config->name = "q-csma.c";
  config->mini_slots = window;
  config->burst = ms_option("burst", 1, 1, 256);
  config->queue_horizon = 1;

  bool *const bits[] = {&AS, &AR, &lastACT, &lastNS, &lastNR};
  for (size_t i = 0; i < sizeof bits / sizeof *bits; i++) ms_clear_each_slot(bits[i], sizeof(bool));
  ms_clear_each_slot(&link, sizeof link);
}

static void deactivate(void) {
  active = MS_NO_LINK;
  missed = 0;
}

void ms_on_slot(void) {
  lastACT = ACT;
  lastNS = NS;
  lastNR = NR;
  ACT = NS = NR = false;
  /* Two conflicting links that have failed to sense each other would otherwise stay on together. */
  if (release > 0 && missed >= release) deactivate();

  /* Step 1. Every link that is not decided on keeps its state. */
  AS = AR = true;
  const uint16_t links = ms_link_count();
  if (links == 0) return;
  link = ms_below(links);
  ms_set_timer(ms_request_phase(ms_below(window)));
  if (active != MS_NO_LINK) ms_set_timer(ms_data_phase(0));
}

/* Step 5, as the sender. */
static void send_data(uint16_t phase) {
  const bool is_first = phase == ms_data_phase(0);
  ACT = true;
  /* Silence raises no interrupt, so a miss is counted beforehand, and an ACK takes it back. */
  if (is_first && release > 0) missed++;
  if (ms_queue_length(active) > 0) {
    ms_send_packet(phase, active);
    if (phase + 2 < ms_phase_count()) ms_set_timer(phase + 2);
  } else if (is_first) {
    /* Neighbours would take silence for a free channel, and start too. */
    ms_send(phase, MS_HOLD, ms_peer(active), 0);
  }
}

void ms_on_timer(uint16_t phase) {
  if (ms_role_of(phase) == MS_DATA_PHASE) {
    if (active != MS_NO_LINK) send_data(phase);
  } else if (AS) {
    /* Step 4: the backoff has run out. */
    ms_send(phase, MS_RTD, ms_peer(link), 0);
    AS = AR = false;
  }
}

/* The phase alone says what an overheard frame or a collision was. */
void ms_on_busy(uint16_t phase) {
  switch (ms_role_of(phase)) {
    case MS_REQUEST_PHASE: AR = false; break; /* Step 2 */
    case MS_REPLY_PHASE: AS = false; break;   /* Step 3 */
    case MS_DATA_PHASE: NS = true; break;     /* Step 5, as an inactive node */
    default: NR = true;
  }
}

/* Step 4.2: `link` is in the decision schedule. The weight log(alpha q) gives a chance of q / (q + 1 / alpha). */
static void decide(uint8_t report) {
  if (active != (int16_t)link && (lastACT || lastNR || report != 0)) return;
  const uint32_t queue = ms_queue_length(link);
  if (ms_chance(queue, queue + inverse_alpha)) active = link;
  else deactivate();
}

void ms_on_frame(uint16_t phase, const ms_frame *frame) {
  if (frame->destination != ms_address()) {
    ms_on_busy(phase);
  } else if (frame->kind == MS_RTD) {
    /* Step 4.1 */
    if (AR) {
      ms_send(phase + 1, MS_CTD, frame->source, (lastACT ? REPORT_ACT : 0) | (lastNS ? REPORT_NS : 0));
      AS = AR = false;
    }
  } else if (frame->kind == MS_CTD) {
    decide(frame->value);
    if (active != MS_NO_LINK) ms_set_timer(ms_data_phase(0));
  } else if (frame->kind == MS_ACK) {
    missed = 0;
    ms_acknowledge(frame);
  } else if (frame->kind == MS_DATA || frame->kind == MS_HOLD) {
    /* Step 5, as the receiver, which learns the decision only now. */
    ACT = true;
    if (frame->kind == MS_DATA) ms_deliver(frame);
    ms_send(phase + 1, MS_ACK, frame->source, frame->value);
  }
}
