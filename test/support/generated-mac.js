// Plain JavaScript, so that Node loads it. In vitest's wrapping, each look for hidden state would wander through vitest.
import { bit, defineMac, Kind, Role, SlotLayout, word } from 'minislot/hal';

/** Whether a trigger fires as a slot begins, or else on an ACK. */
function fires({ trigger, level }, { radio, isMarked }, ack) {
  // Read only where a rule needs it, since the search treats a length that was read differently.
  const length = () => radio.queueLength(0);
  if (ack) return trigger === 'after' ? length() >= level : trigger === 'sequence' && ack.value % (4 * level) === 3;
  if (trigger === 'before') return length() >= level;
  if (trigger === 'odds') return length() >= level && radio.chance(1 - level / length());
  if (trigger === 'longer') return radio.linkCount > 1 && length() >= level && radio.queueLength(1) > length();
  if (trigger === 'boot') return radio.memory.isMarked;
  if (trigger === 'bootClosure') return isMarked;
  return trigger === 'coin' && radio.chance(0.1);
}

/** A class, because the verifier looks into each closure of each node through the debugger, which is slow. */
class Generated {
  constructor(radio, design) {
    const drawsFor = (name) =>
      radio.linkCount > 0 && design.rules.some(({ trigger }) => trigger === name) && radio.below(3) === 2;
    Object.assign(this, { radio, design, isMarked: drawsFor('bootClosure') });
    Object.assign(radio.memory, { isBooted: true, isMarked: drawsFor('boot') });
  }

  applyRules(ack) {
    for (const rule of this.design.rules) if (fires(rule, this, ack)) this.radio.memory[rule.effect] = true;
  }

  onSlot() {
    const { radio, design } = this;
    const { memory, layout } = radio;
    if (design.access === 'turns') memory.turn = Number(memory.turn) ^ 1;
    if (radio.linkCount === 0) return;
    if (!memory.isBooted) memory[design.ifUnbooted] = true;
    this.applyRules();
    const { barge, skip, sleep } = memory;
    Object.assign(memory, { barge: false, skip: false, sleep: false });
    if (sleep) radio.sleep(layout.data());
    if (skip || radio.queueLength(0) === 0) return;
    if (barge || (design.access === 'turns' && memory.turn === radio.address >> 1)) radio.setTimer(layout.data());
    else if (design.access === 'handshake') radio.setTimer(layout.request(radio.below(2)));
  }

  onTimer(phase) {
    const { radio } = this;
    if (phase >= radio.layout.data()) radio.sendPacket(phase, 0);
    else if (!radio.memory.isBlocked) radio.send(phase, Kind.RTS, radio.peer(0));
  }

  onFrame(phase, frame) {
    const { radio } = this;
    if (frame.destination !== radio.address) this.onBusy(phase);
    else if (frame.kind === Kind.RTS && !radio.memory.isDeaf) radio.send(phase + 1, Kind.CTS, frame.source);
    else if (frame.kind === Kind.CTS) radio.setTimer(radio.layout.data());
    else if (frame.kind === Kind.DATA) {
      radio.deliver(frame);
      radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
    } else if (frame.kind === Kind.ACK) {
      radio.acknowledge(frame);
      this.applyRules(frame);
      if (phase + 1 < radio.layout.phaseCount && radio.queueLength(0) > 0) radio.setTimer(phase + 1);
    }
  }

  onBusy(phase) {
    const { memory, layout } = this.radio;
    if (layout.roleOf(phase) === Role.REQUEST) memory.isDeaf = true;
    if (layout.roleOf(phase) === Role.REPLY) memory.isBlocked = true;
  }
}

/** Two senders take turns or shake hands, and each rule does something when its trigger fires. */
export function firmwareOf(design) {
  const { access, rules, burst, depth, slack } = design;
  const levels = rules
    .filter(({ trigger }) => ['before', 'after', 'odds', 'longer'].includes(trigger))
    .map(({ level }) => level);
  return defineMac({
    name: 'generated',
    options: {},
    memory: {
      ...Object.fromEntries(['barge', 'skip', 'sleep', 'isBooted', 'isMarked'].map((name) => [name, bit('kept')])),
      turn: word('kept'),
      isBlocked: bit('slot'),
      isDeaf: bit('slot'),
    },
    depth: () => depth,
    layout: () => new SlotLayout(access === 'turns' ? 0 : 2, burst),
    // The least honest horizon. With no rule on lengths it is 0, since sending needs only the HAL's own test.
    queueHorizon: () => Math.max(0, ...levels) + slack,
    create: (radio) => new Generated(radio, design),
  });
}
