// Joining and keeping time. The first node leads, and every other follows the beacons of one neighbour, its time source.
import { BROADCAST, type Frame, type Radio, word } from '../../hal/index.js';
import type { TschOptions } from './options.js';

export const BEACON = 8;
/** The slot number in four bytes, and the sender's time source in two. The frame's value is the sender's depth. */
export const BEACON_BYTES = 6;
export const NOT_JOINED = -1;
const MAX_DEPTH = 255;
/** Beacons missed in a row, after which a node scans again. */
const PATIENCE = 8;

export const timeMemory = {
  /** The absolute slot number, but wrapped where all schedules repeat. */
  asn: word('kept'),
  /** Hops from the first node, along time sources. */
  depth: word('kept', NOT_JOINED),
  timeSource: word('kept', BROADCAST),
  missedBeacons: word('kept'),
};

type TimeRadio = Radio<typeof timeMemory>;

/** A node's beacons go round all channels, whatever the length of their slotframe. */
function beaconChannel({ beacons, hopping }: TschOptions, asn: number, sender: number): number {
  return hopping[(Math.floor(asn / beacons) + Math.floor(sender / beacons)) % hopping.length];
}

function leave(radio: TimeRadio): void {
  radio.memory.depth = NOT_JOINED;
  radio.memory.timeSource = BROADCAST;
  radio.count('leaves');
}

function sendBeacon(radio: TimeRadio, options: TschOptions): void {
  const { asn, depth, timeSource } = radio.memory;
  radio.tune(beaconChannel(options, asn, radio.address));
  radio.send(
    0,
    BEACON,
    BROADCAST,
    depth,
    Uint8Array.of(asn, asn >> 8, asn >> 16, asn >> 24, timeSource, timeSource >> 8),
  );
}

/** Returns true if beacons take this slot, which then carries no packet. */
export function attendBeacons(radio: TimeRadio, options: TschOptions): boolean {
  const { memory } = radio;
  const { beacons, hopping } = options;
  const timeslot = memory.asn % beacons;
  const isOwn = timeslot === radio.address % beacons;
  const isSources = memory.depth > 0 && timeslot === memory.timeSource % beacons;
  if (isSources && memory.missedBeacons === PATIENCE) leave(radio);
  if (memory.depth === NOT_JOINED) {
    radio.tune(hopping[radio.below(hopping.length)]);
    radio.scan();
    return true;
  }
  // A node that shares a timeslot with its time source tosses for it.
  if (isSources && !(isOwn && radio.chance(0.5))) {
    radio.tune(beaconChannel(options, memory.asn, memory.timeSource));
    // After a miss the clocks may have parted by more than the guard time.
    if (memory.missedBeacons++ > 0) radio.scan();
  } else if (isOwn) {
    sendBeacon(radio, options);
  } else {
    return false;
  }
  radio.setTimer(1);
  return true;
}

export function onBeacon(radio: TimeRadio, frame: Frame): void {
  const { memory } = radio;
  const { source, value: depth, payload } = frame;
  if (memory.depth === NOT_JOINED) {
    // Two nodes that follow each other would drift away together.
    if (depth === MAX_DEPTH || (payload[4] | (payload[5] << 8)) === radio.address) return;
    memory.timeSource = source;
    radio.count('joins');
  } else if (source !== memory.timeSource) {
    return;
  } else if (depth >= memory.depth) {
    // The source has joined anew, and maybe below this node.
    leave(radio);
    return;
  }
  memory.asn = payload[0] | (payload[1] << 8) | (payload[2] << 16) | (payload[3] << 24);
  memory.depth = depth + 1;
  memory.missedBeacons = 0;
  radio.sync(frame);
}
