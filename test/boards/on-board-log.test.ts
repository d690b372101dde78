import { expect, test, vi } from 'vitest';
import { Logged } from '../../boards/nanocul/on-board/log.js';
import { MacBoard } from '../../boards/nanocul/on-board/mac-board.js';
import { Command } from '../../boards/nanocul/protocol.js';
import { Air } from '../../hal/runtime/air.js';
import { LoggedAir } from '../../host/engine/on-board/logged-air.js';
import { buildScenario } from '../../host/index.js';

function threeBoards(mask = true) {
  const scenario = buildScenario({ network: 'line-3', boards: { nodes: { all: 'emulated' }, mask } });
  const image = { id: 0, flashBytes: 0 };
  const boards = scenario.boards.settings.map((own) => new MacBoard(own, { time: { nowUs: () => 0 } }, image));
  return { scenario, boards };
}

/** The reports of three boards in a line, after a phase in which each has logged one thing. */
function afterPhase(types: Logged[], { mask = true, channel = 0 }) {
  const { scenario, boards } = threeBoards(mask);
  const [medium, air] = [new LoggedAir(scenario, boards), new Air(3, channel)];
  medium.load(types.map((type) => ({ records: [{ type, stage: 1, body: Buffer.alloc(6) }] })));
  medium.carry(air);
  return boards.map((board) => board.report());
}

test('without the mask, a collision with a node that the scenario hides is no missed frame', () => {
  const missed = (mask: boolean) => afterPhase([Logged.SENSED, Logged.SENT, Logged.SENT], { mask })[0].missedFrames;
  expect([missed(true), missed(false)]).toEqual([1, 0]);
});

test('a channel outside the band is named by its exact frequency', () => {
  expect(afterPhase([Logged.SENT, Logged.SENT, Logged.SENT], { channel: 3 })[0].highestMhz).toBe(870.1);
});

const [JOINED, STOPPED, END_TICK] = [2, 0, 100];

test.each([
  ['has stopped', STOPPED, 50, [0, 1]],
  ['is past the end', JOINED, END_TICK + 1, [0, 1]],
  ['is at the end', JOINED, END_TICK, [0, 0]],
])('a board that %s is given until its next answer to send the rest of its log', async (_, state, tick, expected) => {
  const [board] = threeBoards().boards;
  const body = Buffer.alloc(13);
  body[0] = state;
  body.writeUInt32LE(tick, 1);
  vi.spyOn(board.line, 'request').mockResolvedValue({ command: Command.FOLLOW, body });
  board.isUp = true;
  const gapsAfterAnswer = async () => {
    await board.follow(0, tick, END_TICK);
    return board.report().logGaps;
  };
  expect([await gapsAfterAnswer(), await gapsAfterAnswer()]).toEqual(expected);
});
