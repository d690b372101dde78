export const SETTING_NAMES = ['tune', 'sync', 'scan'] as const;
export const Setting = { TUNE: 0, SYNC: 1, SCAN: 2 } as const;

/** Something that a node did to its radio, with effect from `phase`. `value` is the channel, or the sender synced to. */
export interface RadioSetting {
  readonly node: number;
  readonly phase: number;
  readonly what: number;
  readonly value: number;
}

/** How each radio is set in the current slot. It costs nothing while firmware leaves that alone. */
export class Tuner {
  /** By node. */
  readonly channels: Int16Array;
  readonly isScanning: Uint8Array;
  /** Whether any node has tuned in this slot. */
  isTuned = false;
  /** This slot's, in order. */
  settings: RadioSetting[] = [];

  constructor(
    nodeCount: number,
    readonly home: number,
  ) {
    this.channels = new Int16Array(nodeCount).fill(home);
    this.isScanning = new Uint8Array(nodeCount);
  }

  beginSlot(): void {
    if (this.settings.length === 0) return;
    for (const { node } of this.settings) {
      this.channels[node] = this.home;
      this.isScanning[node] = 0;
    }
    this.settings = [];
    this.isTuned = false;
  }

  set(node: number, phase: number, what: number, value: number): void {
    this.settings.push({ node, phase, what, value });
    if (what === Setting.SCAN) this.isScanning[node] = 1;
    if (what !== Setting.TUNE) return;
    this.channels[node] = value;
    this.isTuned = true;
  }
}
