// An enum, because the bundler writes its values into the hot path.
export enum Role {
  REQUEST = 0,
  REPLY = 1,
  DATA = 2,
  ACK = 3,
}

export const ROLE_NAMES = ['request', 'reply', 'data', 'ack'] as const;
export type RoleName = (typeof ROLE_NAMES)[number];

export interface SlotRoom {
  /** The longest payload in a request, reply or ack phase. Each of them is that much longer. */
  readonly controlBytes?: number;
  /** The least length of a slot. After its last phase, radios are off. */
  readonly slotUs?: number;
}

/** A slot is `miniSlots` pairs of request and reply phases, then `burst` pairs of data and ack phases. */
export class SlotLayout {
  readonly phaseCount: number;
  readonly controlBytes: number;
  readonly slotUs: number;

  constructor(
    readonly miniSlots: number,
    readonly burst: number = 1,
    { controlBytes = 0, slotUs = 0 }: SlotRoom = {},
  ) {
    this.controlBytes = controlBytes;
    this.slotUs = slotUs;
    this.phaseCount = 2 * (miniSlots + burst);
  }

  /** The request phase of a mini-slot. Its reply phase is the next one. */
  request(miniSlot: number): number {
    return 2 * miniSlot;
  }

  /** The data phase of an exchange. Its ack phase is the next one. */
  data(exchange: number = 0): number {
    return 2 * (this.miniSlots + exchange);
  }

  roleOf(phase: number): Role {
    return ((phase < 2 * this.miniSlots ? Role.REQUEST : Role.DATA) + (phase & 1)) as Role;
  }

  /** For example "reply 2", the second half of mini-slot 2. */
  nameOf(phase: number): string {
    const role = this.roleOf(phase);
    return `${ROLE_NAMES[role]} ${(phase >> 1) - (role >= Role.DATA ? this.miniSlots : 0)}`;
  }
}
