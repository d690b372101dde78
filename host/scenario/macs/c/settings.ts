import { z } from 'zod';
import { flag, list } from '../../../io/input/checks.js';

/** How firmware in C is built. In a scenario these stand under `mac`, beside the options. */
export interface BuildSettings {
  /** Further `.c` files. */
  readonly sources?: readonly string[];
  /** Folders in which headers are looked for. */
  readonly includes?: readonly string[];
  readonly defines?: Readonly<Record<string, string | number | boolean>>;
  /** Whether overflow, a bad index and the like end the run. The default is true. */
  readonly checks?: boolean;
}

const path = z.string({ error: 'Use a path.' });
const DEFINES = { error: 'Use names with values, as in { MAX_PEERS: 8 }.' };

export const buildShape = {
  sources: list(
    path.regex(/\.(c|cc|cpp)$/i, 'Name a .c or .cpp file. Headers are found by themselves.'),
    '[table.c]',
  ).optional(),
  includes: list(path, '[include]').optional(),
  defines: z
    .record(z.string().regex(/^[A-Za-z_]\w*$/), z.union([z.string(), z.number(), z.boolean()], DEFINES), DEFINES)
    .optional(),
  checks: flag().optional(),
};

export const BUILD_KEYS = Object.keys(buildShape);
