import { firstValueFrom, lastValueFrom, Subject, take, takeUntil, timer, toArray } from 'rxjs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { buildScenario, type PhaseEvent, realTimeClock, run, summarize, virtualClock } from '../../../host/index.js';
import { formatRunSummary } from '../../../host/run/run-summary.js';

const scenario = buildScenario({ network: 'hidden-terminal', mac: { window: 2 }, slots: 50, runs: 2 });
const SLOT_US = 5 * 800 + 4448;
const all = (options = {}) => lastValueFrom(run(scenario, options).pipe(toArray()));

test('a run is cold: each subscription gets the same slots from the start', async () => {
  const slots = run(scenario).pipe(toArray());
  const [first, second] = await Promise.all([lastValueFrom(slots), lastValueFrom(slots)]);
  expect(first).toEqual(second);
  expect(first.map(({ run, index }) => 50 * run + index)).toEqual([...Array(100).keys()]);
  expect(first.slice(0, 50).map((slot) => slot.arrived)).not.toEqual(first.slice(50).map((slot) => slot.arrived));
});

test('phase events account for every frame, and stop when the run is unsubscribed', async () => {
  const phases = new Subject<PhaseEvent>();
  const events: PhaseEvent[] = [];
  phases.subscribe((event) => events.push(event));
  const slots = await lastValueFrom(run(scenario, { phases }).pipe(take(10), toArray()));
  await firstValueFrom(timer(5));
  expect(events.flatMap((event) => event.frames)).toHaveLength(slots.reduce((sum, slot) => sum + slot.frames, 0));
  expect(events.at(-1)?.slot).toBe(9);
});

test('a fast run lets timers fire, and gives its result so far', async () => {
  const endless = buildScenario({ network: 'ring-9', slots: 2e9 });
  const result = await lastValueFrom(run(endless).pipe(takeUntil(timer(1)), summarize(endless)));
  expect(result.interrupted).toBe(true);
  expect(result.arrived).toBe(result.acknowledged + result.queued);
});

test('the virtual clock releases each 8,448 µs slot as it ends, and changes no result', async () => {
  const clock = virtualClock();
  const slots: unknown[] = [];
  const subscription = run(scenario, { clock }).subscribe((slot) => slots.push(slot));
  await clock.advance(3 * SLOT_US - 1);
  expect(slots).toHaveLength(2);
  await clock.advance(1);
  expect(slots).toHaveLength(3);
  await clock.advance(97 * SLOT_US);
  expect(slots).toEqual(await all());
  expect(subscription.closed).toBe(true);
});

describe('the real-time clock', () => {
  afterEach(() => {
    vi.restoreAllMocks();
    vi.useRealTimers();
  });

  /** Each reading of the clock takes 20 µs, and `stall` takes longer. */
  function virtualTime() {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'Date'], now: 0 });
    let spentMs = 0;
    const stall = (ms: number) => {
      spentMs += ms;
      return Date.now() + spentMs;
    };
    vi.spyOn(performance, 'now').mockImplementation(() => stall(0.02));
    return stall;
  }

  test('a 30 ms stall is counted, skips no slot, and shifts no later one', async () => {
    const stall = virtualTime();
    const clock = realTimeClock(0.5);
    const latenessMs: number[] = [];
    const subscription = run(scenario, { clock }).subscribe(({ index }) => {
      latenessMs.push(performance.now() - (2 * (index + 1) * SLOT_US) / 1000);
      if (index === 5) stall(30);
      if (index === 19) subscription.unsubscribe();
    });
    await vi.runAllTimersAsync();
    expect(latenessMs).toHaveLength(20);
    expect(Math.min(...latenessMs)).toBeGreaterThanOrEqual(0);
    expect(latenessMs.map((ms) => ms > 0.1)).toEqual(latenessMs.map((_, slot) => slot === 6));
    expect(clock.punctuality().missed).toBeGreaterThan(0);
    expect(clock.punctuality().errorUs.p50).toBeLessThanOrEqual(20);
  });

  test('unsubscribing leaves no timer behind', async () => {
    virtualTime();
    const subscription = run(scenario, { clock: realTimeClock(0.001) }).subscribe();
    await vi.advanceTimersByTimeAsync(100);
    expect(vi.getTimerCount()).toBe(1);
    subscription.unsubscribe();
    expect(vi.getTimerCount()).toBe(0);
  });
});

test.each(['node', 'link'] as const)(
  'at %s level a burst of 8 carries 8 packets in a slot of 45,184 µs',
  async (level) => {
    const mac = { name: 'd-ms', window: 2, burst: 8 };
    const alone = buildScenario({
      network: 'mesh-1x2',
      level,
      mac,
      traffic: { pattern: 'periodic', rate: 8 },
      slots: 100,
    });
    const result = await lastValueFrom(run(alone).pipe(summarize(alone)));
    expect(result).toMatchObject({
      throughput: 8,
      slotMs: 45.184,
      delayMs: { mean: 45.184 },
      links: [{ activeShare: 1 }],
    });
    expect(result.goodputKbps).toBeCloseTo((8 * 114 * 8) / 45.184, 9);
    expect(result.efficiency).toBeCloseTo((8 * 4448) / 45_184, 9);
  },
);

test('the summary says what a conflict means, if there was one', async () => {
  const result = await lastValueFrom(run(scenario).pipe(summarize(scenario)));
  const isExplained = (conflictSlots: number) =>
    formatRunSummary(scenario, { ...result, conflictSlots }).includes('no count of lost frames');
  expect([isExplained(0), isExplained(3)]).toEqual([false, true]);
});
