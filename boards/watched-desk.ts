import { UNKNOWN_SOURCE } from '../hal/runtime/air.js';
import { type Board, BoardError, type Desk, type Exchange, labelOf, type Transmission } from './board.js';
import { BOARD_KINDS } from './kinds.js';

const FAILED_SENDS = 5;
/**
 * Silence is weighed by how well each pair did before it, as minus the logarithm of its chance, so that a weak link
 * is not taken for a broken board. On a good link these come to 7 frames in a row, and to 44 more after the reset.
 */
const [SURPRISE_TO_RESET, SURPRISE_TO_LOSE, BEST_RATIO] = [14, 100, 0.9];

/** A run of bad signs, which any good one ends. */
class Symptom {
  weight = 0;
  wasTreated = false;
  /** The boards at the other end. */
  readonly others = new Set<number>();

  constructor(
    readonly toReset: number,
    readonly toLose: number,
    readonly describe: (others: string) => string,
  ) {}

  note(weight: number, other: number): void {
    this.weight += weight;
    if (weight > 0) this.others.add(other);
  }

  end(): void {
    [this.weight, this.wasTreated] = [0, false];
    this.others.clear();
  }
}

const CHECK_BOTH = 'and a reset did not help. Check the antennas and power at both ends, and the channel for noise';

function symptoms(): Record<'failing' | 'unheard' | 'deaf', Symptom> {
  return {
    failing: new Symptom(
      FAILED_SENDS,
      FAILED_SENDS,
      () => 'its sends keep failing, and a reset did not help. Plug it in again, or try another channel',
    ),
    unheard: new Symptom(
      SURPRISE_TO_RESET,
      SURPRISE_TO_LOSE,
      (others) => `${others} no longer hears it, ${CHECK_BOTH}`,
    ),
    deaf: new Symptom(
      SURPRISE_TO_RESET,
      SURPRISE_TO_LOSE,
      (others) => `it has stopped hearing ${others}, ${CHECK_BOTH}`,
    ),
  };
}

/** Watches the health of boards of any kind. One that stops sending or hearing is reset, and lost if that fails. */
export class WatchedDesk implements Desk {
  readonly boards: readonly Board[];
  readonly panId: number;
  private readonly health: ReturnType<typeof symptoms>[];
  /** By listener and sender. `tries` leaves out the misses since the last frame. */
  private readonly pairs: { heard: number; tries: number; missesSince: number }[][];

  /** `shouldHear` says whether a frame that did not arrive counts as missed. */
  constructor(
    private readonly desk: Desk,
    private readonly shouldHear: (listener: number, sender: number, hasHeard: boolean) => boolean,
  ) {
    [this.boards, this.panId] = [desk.boards, desk.panId];
    this.health = desk.boards.map(symptoms);
    this.pairs = desk.boards.map(() => desk.boards.map(() => ({ heard: 0, tries: 0, missesSince: 0 })));
  }

  nowUs(): number {
    return this.desk.nowUs();
  }

  async exchange(transmissions: readonly Transmission[], channels?: readonly number[]): Promise<Exchange> {
    const exchange = await this.desk.exchange(transmissions, channels);
    for (const { board } of transmissions) {
      if (exchange.sent.includes(board)) this.health[board].failing.end();
      else this.health[board].failing.note(1, board);
    }
    for (const listener of this.boards.keys()) {
      if (transmissions.some(({ board }) => board === listener)) continue;
      const senders = exchange.sent.filter((sender) => channels?.[sender] === channels?.[listener]);
      this.noteMisses(listener, senders, exchange);
    }
    for (const { listener, sender, frame } of exchange.receptions) if (frame) this.noteHeard(listener, sender);
    await Promise.all(this.boards.map((board) => board.awaitAnswer()));
    await this.treat();
    return exchange;
  }

  private noteMisses(listener: number, senders: readonly number[], { receptions }: Exchange): void {
    const own = receptions.filter((reception) => reception.listener === listener);
    const { settings, counters } = this.boards[listener];
    const audible = senders.filter(
      (sender) => this.shouldHear(listener, sender, true) || this.pairs[listener][sender].heard > 0,
    );
    const mayBeHidden = own.some(({ sender }) => sender === UNKNOWN_SOURCE || audible.includes(sender));
    if (BOARD_KINDS[settings.kind].overlaps && audible.length > 1 && mayBeHidden) return;
    for (const sender of audible) {
      if (own.some((reception) => reception.sender === sender && reception.frame)) continue;
      const pair = this.pairs[listener][sender];
      const surprise = -Math.log(1 - Math.min(BEST_RATIO, pair.heard / (pair.tries + 2)));
      pair.missesSince++;
      this.health[listener].deaf.note(surprise, sender);
      this.health[sender].unheard.note(surprise, listener);
      if (!this.shouldHear(listener, sender, pair.heard > 0)) continue;
      counters.missedFrames++;
      this.boards[sender].counters.unheardFrames++;
    }
  }

  private noteHeard(listener: number, sender: number): void {
    const pair = this.pairs[listener][sender];
    pair.heard++;
    pair.tries += pair.missesSince + 1;
    pair.missesSince = 0;
    this.health[listener].deaf.end();
    this.health[sender].unheard.end();
  }

  private async treat(): Promise<void> {
    for (const [index, board] of this.boards.entries()) {
      const due = Object.values(this.health[index]).filter(
        ({ weight, wasTreated, toReset, toLose }) => weight >= (wasTreated ? toLose : toReset),
      );
      if (due.length === 0) continue;
      const lasting = due.find(({ wasTreated }) => wasTreated);
      if (lasting) {
        const others = Array.from(lasting.others, (other) => this.boards[other].settings.node).join(' or ');
        throw new BoardError(`${labelOf(board.settings)}: ${lasting.describe(others)}.`);
      }
      for (const symptom of due) [symptom.weight, symptom.wasTreated] = [0, true];
      board.counters.restarts++;
      await board.restart();
    }
  }
}
