/** What a virtual dongle can be told to do. Each strikes once, at the next chance, and is then spent. */
const MISBEHAVIOURS = {
  junk: 'prints junk, and is deaf for 2 s, like an Arduino after a reset',
  split: 'writes a frame in single bytes',
  corrupt: 'flips a bit of a frame on the serial line',
  'drop-reply': 'carries a request out, and never answers',
  'late-reply': 'answers a request after 300 ms',
  reboot: 'reboots, and says so',
  'silent-reboot': 'reboots, and does not say so',
  mute: 'goes silent for good, like a pulled cable',
  lose: 'misses a frame on the air',
  damage: 'receives a frame with an error',
  'late-frame': 'holds a received frame back for 50 ms',
  foreign: "overhears somebody else's frame",
} as const;
export type Misbehaviour = keyof typeof MISBEHAVIOURS;

/** With the one that only its port can do. */
export const FAULT_HELP = { ...MISBEHAVIOURS, unplug: 'removes its port' } as const;
