// Plain JavaScript, so that Node loads it. In vitest's wrapping, each look for hidden state would wander through vitest.
import { bit, defineMac, Kind, Role, SlotLayout, word } from 'minislot/hal';

/** Two senders take turns or shake hands, and each rule does something when its trigger fires. */
export function firmwareOf({ access, rules, burst, depth, slack, ifUnbooted }) {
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
    create(radio) {
      const { memory, layout } = radio;
      const isSender = radio.linkCount > 0;
      const drawsFor = (name) => isSender && rules.some(({ trigger }) => trigger === name) && radio.below(3) === 2;
      const isMarked = drawsFor('bootClosure');
      Object.assign(memory, { isBooted: true, isMarked: drawsFor('boot') });
      const length = () => radio.queueLength(0);
      const apply = (triggers, ack) => {
        for (const { trigger, effect, level } of rules) if (triggers[trigger]?.(level, ack)) memory[effect] = true;
      };
      const atStart = {
        before: (level) => length() >= level,
        odds: (level) => length() >= level && radio.chance(1 - level / length()),
        longer: (level) => radio.linkCount > 1 && length() >= level && radio.queueLength(1) > length(),
        boot: () => memory.isMarked,
        bootClosure: () => isMarked,
        coin: () => radio.chance(0.1),
      };
      const atAck = { after: (level) => length() >= level, sequence: (level, ack) => ack.value % (4 * level) === 3 };
      const overhear = (phase) => {
        if (layout.roleOf(phase) === Role.REQUEST) memory.isDeaf = true;
        if (layout.roleOf(phase) === Role.REPLY) memory.isBlocked = true;
      };
      return {
        onSlot() {
          if (access === 'turns') memory.turn = Number(memory.turn) ^ 1;
          if (!isSender) return;
          if (!memory.isBooted) memory[ifUnbooted] = true;
          apply(atStart);
          const { barge, skip, sleep } = memory;
          Object.assign(memory, { barge: false, skip: false, sleep: false });
          if (sleep) radio.sleep(layout.data());
          if (skip || length() === 0) return;
          if (barge || (access === 'turns' && memory.turn === radio.address >> 1)) radio.setTimer(layout.data());
          else if (access === 'handshake') radio.setTimer(layout.request(radio.below(2)));
        },
        onTimer(phase) {
          if (phase >= layout.data()) radio.sendPacket(phase, 0);
          else if (!memory.isBlocked) radio.send(phase, Kind.RTS, radio.peer(0));
        },
        onFrame(phase, frame) {
          if (frame.destination !== radio.address) overhear(phase);
          else if (frame.kind === Kind.RTS && !memory.isDeaf) radio.send(phase + 1, Kind.CTS, frame.source);
          else if (frame.kind === Kind.CTS) radio.setTimer(layout.data());
          else if (frame.kind === Kind.DATA) {
            radio.deliver(frame);
            radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
          } else if (frame.kind === Kind.ACK) {
            radio.acknowledge(frame);
            apply(atAck, frame);
            if (phase + 1 < layout.phaseCount && length() > 0) radio.setTimer(phase + 1);
          }
        },
        onBusy: overhear,
      };
    },
  });
}
