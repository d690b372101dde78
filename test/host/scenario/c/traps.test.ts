import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { cFirmware, testNetwork } from '../../../../host/verify/testing/index.js';
import { HEADERS } from '../../../support/c.js';
import { folderWith } from '../../../support/cli.js';
import { needs } from '../../../support/system.js';

/** Each twice, since an optimizer would like to merge the two. `n` is 1 and `zero` is 0, which it cannot know. */
const TRAPS = [
  ['table[3 + n] = 1;', 'an index is out of bounds'],
  ['sink = grid.cells[n][n + 1];', 'an index is out of bounds'],
  ['{ int local[2] = {n, 2}; sink = local[n + 1]; }', 'an index is out of bounds'],
  ['sink = INT32_MAX + n;', 'signed overflow in an addition'],
  ['sink = INT32_MIN - n;', 'signed overflow in a subtraction'],
  ['sink = (n << 30) * (n + 1);', 'signed overflow in a multiplication'],
  ['sink = (INT64_MAX - n) * (n + 1) > 0;', 'signed overflow in a multiplication'],
  ['sink = 1u << (31 + n);', 'a bad shift'],
  ['sink = n / zero;', 'division by zero'],
  ['sink = 7u % (unsigned)zero;', 'division by zero'],
  ['sink = *nowhere;', 'a null pointer'],
  ['callback();', 'a null pointer'],
  ['memcpy(nowhere, table, 4);', 'a null pointer'],
  ['memset(table, 0, 4 + n);', '`table` has 4'],
  ['assert(n == 2);', 'assert(n == 2) failed'],
  ['ms_send(0, MS_RTS, 77, 0);', 'unknown peer 77'],
  ['ms_drop(0);', 'link 0'],
  ['ms_count("nothing", 1);', 'ms_declare_counter'],
  ['sink = ms_chance(2, n);', 'not 2 / 1'],
  ['sink = ms_option("late", 1, 1, 1);', 'only in ms_configure'],
].flatMap((trap) => [trap, trap]);

const SOURCE = `${HEADERS}static uint8_t which, table[4]; int n = 1, zero, sink, *nowhere; void (*callback)(void);
static struct { int cells[2][2]; int after; } grid;
void ms_configure(ms_config *config) { which = ms_option("which", 0, 0, 99); }
static int endless(int depth) { return depth < 0 ? 0 : endless(depth + n) ^ sink++; }
static int greedy(int depth) { volatile char big[3000]; big[depth] = 1; return depth > 50 ? 0 : greedy(depth + n) + big[n]; }
void ms_on_slot(void) { if (which == 90) sink = endless(0); if (which == 91) sink = greedy(0); ms_set_timer(1); if (which == 92 && ms_address()) ms_send(0, 9, 0, 0); }
void ms_on_frame(uint16_t phase, const ms_frame *frame) { sink = frame->payload[frame->length]; }
void ms_on_timer(uint16_t phase) { switch (which) {
${TRAPS.map(([code], index) => `case ${index}: ${code} grid.after = ${index}; break;`).join('\n')}
} }`;
const lineOf = (text: string) => SOURCE.split('\n').findIndex((line) => line.includes(text)) + 1;

afterEach(() => vi.unstubAllEnvs());

describe.each(['clang', '@yowasp/clang'])('built by %s', (compiler) => {
  test('each trap names node, slot, phase, cause and line', (context) => {
    if (compiler === 'clang') needs(context, 'wasm-ld', 'clang lld');
    vi.stubEnv('MINISLOT_CLANG', compiler);
    const firmware = cFirmware(join(folderWith({ 'mac.c': SOURCE }), 'mac.c'));
    const cases = [
      ...TRAPS.map(([, cause], which) => [which, 'phase 1', cause, `case ${which}:`]),
      [90, 'at its start', 'stack overflow', 'int endless'],
      [91, 'at its start', 'stack overflow', 'int greedy'],
      [92, 'phase 0', "a frame's payload", 'frame->payload'],
    ];
    for (const [which, when, cause, line] of cases) {
      const network = testNetwork({ network: 'line-2', traffic: 'none', mac: { firmware, which } });
      let message = '';
      try {
        network.stepSlot();
      } catch (error) {
        message = error.message;
      }
      expect.soft(message).toMatch(new RegExp(`^node n\\d, slot 0, ${when}: .*\\n.*mac\\.c:${lineOf(line)}:`));
      expect.soft(message).toContain(cause);
    }
  });
});

test('with checks off, an overflow wraps', () => {
  const firmware = cFirmware(join(folderWith({ 'mac.c': SOURCE }), 'mac.c'), { checks: false });
  const network = testNetwork({ network: 'line-2', traffic: 'none', mac: { firmware, which: 6 } });
  network.stepSlot();
  expect(network.memory('n1').sink).toBe(-(2 ** 31));
});
