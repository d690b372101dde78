import { join } from 'node:path';
import { expect } from 'vitest';
import { TraceFile } from '../../host/trace/trace-file.js';
import { folderWith } from './cli.js';
import { inProcess } from './in-process.js';

export const NAMES = ['<img src=x onerror=alert(1)></script>', '=1+1', 'a "b",$end', 'é 東'];
export const SCENARIO = {
  network: {
    links: [
      { from: NAMES[0], to: NAMES[1] },
      { from: NAMES[2], to: NAMES[3] },
    ],
    hears: [[NAMES[1], NAMES[2]]],
  },
  mac: { name: 'hybrid', threshold: 2, frameWindow: 2 },
  traffic: { rate: 0.45 },
  channel: { miss: 0.1 },
  slots: 700,
};

export async function exported(ending: string, scenario: object = SCENARIO) {
  const folder = folderWith({ 's.json': JSON.stringify(scenario) });
  const result = JSON.parse((await inProcess('run s.json --record t --json', folder)).stdout);
  const { status, stderr } = await inProcess(`export t out.${ending}`, folder);
  expect(status).toBe(0);
  return { file: join(folder, `out.${ending}`), result, stderr, trace: new TraceFile(join(folder, 't')) };
}
