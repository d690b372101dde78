// A job as it travels. Workers share no disk, so each file goes to Redis once, and the job names it by its hash.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { draftOf, type Fields } from '../../io/input/draft.js';
import { InputError } from '../../io/input/input-error.js';
import { quote } from '../../io/text/suggest.js';
import { VERSION } from '../../io/version.js';
import { endingOf } from '../../scenario/import/loaded.js';
import { withFiles } from '../../scenario/load.js';
import { expand } from '../../scenario/override.js';
import type { Job } from '../job.js';
import { PREFIX } from './connection.js';
import { type Code, hashOfCode, joinMac, splitMac } from './offered-firmware.js';

const hash = z.string().regex(/^[0-9a-f]{64}$/);
const parcelSchema = z.object({
  version: z.literal(VERSION),
  sweep: hash,
  /** The hash of the scenario's `network`, which may be large. */
  network: hash,
  others: z.record(z.string(), z.unknown()),
  /** Of the MAC's code, if it is not built in. */
  firmware: z
    .string()
    .regex(/^[0-9a-f]+$/)
    .optional(),
  run: z.int().min(0),
  digest: z.string().optional(),
});

export type Parcel = z.output<typeof parcelSchema>;

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

/** The Redis hash in which a sweep's files lie. */
export function filesKey(sweep: string): string {
  return `${PREFIX}:files:${sweep}`;
}

export class Packer {
  /** All that the parcels name, by hash. */
  readonly files = new Map<string, Buffer>();
  private readonly hashes = new Map<string, string>();
  private readonly packed = new Map<unknown, Pick<Parcel, 'network' | 'others' | 'firmware'>>();

  constructor(readonly sweep: string) {}

  pack({ scenario, run, digest }: Job): Parcel {
    const parts = this.packed.get(scenario) ?? this.split(scenario);
    this.packed.set(scenario, parts);
    return { version: VERSION, sweep: this.sweep, ...parts, run, digest };
  }

  private split(scenario: unknown): Pick<Parcel, 'network' | 'others' | 'firmware'> {
    const { mac = {}, ...fields } = scenario as Fields;
    const [code, rest] = splitMac(mac as Fields);
    const { network, ...others } = withFiles(draftOf(code ? { ...fields, mac: rest } : scenario, 'job'), (file) => {
      if (!this.hashes.has(file)) this.hashes.set(file, this.add(readFileSync(file)));
      return `${this.hashes.get(file)}.${endingOf(file) || 'csv'}`;
    }).data as Fields;
    return { network: this.add(Buffer.from(JSON.stringify(network))), others, firmware: code && hashOfCode(code) };
  }

  private add(content: Buffer): string {
    const name = sha256(content);
    this.files.set(name, content);
    return name;
  }
}

/** The sweep's files are not in Redis, as after a restart. Its submitter sends them again. */
export const FILES_MISSING = 'the job or its files are not in Redis';

export class Unpacker {
  constructor(
    private readonly folder: string,
    /** The firmware named on this worker's command line, by hash. */
    private readonly firmware: ReadonlyMap<string, Code>,
    private readonly fetch: (key: string, name: string) => Promise<Buffer | null>,
  ) {}

  /** Every path in the job that it gives is one that this worker chose. The scenario is checked when it is played. */
  async unpack(data: unknown): Promise<Job> {
    const { version } = (data ?? {}) as Fields;
    // Eviction can take a job's data, and leave its place in the queue.
    if (version === undefined) throw new InputError(FILES_MISSING);
    if (version !== VERSION) {
      throw new InputError(
        `the job is from minislot ${quote(String(version))}, and the worker runs ${VERSION}. Install the same on both.`,
      );
    }
    const parcel = parcelSchema.safeParse(data).data;
    if (!parcel) throw new InputError('the job is malformed. Check what else writes to this Redis.');
    const { sweep, run, digest } = parcel;
    const network: unknown = JSON.parse(readFileSync(await this.download(sweep, `${parcel.network}.json`), 'utf8'));
    const needed: string[] = [];
    const { data: scenario } = withFiles(expand(draftOf({ ...parcel.others, network }, 'job')), (file, section) => {
      if (section === 'mac' || section === 'build' || !/^[0-9a-f]{64}\.\w{1,8}$/.test(file))
        throw new InputError(`the job names the path ${quote(file)}, and a worker opens none.`);
      needed.push(file);
      return join(this.folder, file);
    });
    for (const file of needed) await this.download(sweep, file);
    if (!parcel.firmware) return { scenario, run, digest };
    const { mac = {} } = scenario as Fields;
    return {
      scenario: { ...(scenario as Fields), mac: joinMac(this.firmwareFor(parcel.firmware), mac as Fields) },
      run,
      digest,
    };
  }

  private firmwareFor(sha: string): Code {
    const own = this.firmware.get(sha);
    if (own) return own;
    const cause =
      this.firmware.size > 0
        ? "the worker's firmware files differ from the job's"
        : 'the job needs firmware from a file';
    throw new InputError(
      `${cause}, and a worker runs no code from the queue. Start it with --mac and a copy of the same file.`,
    );
  }

  private async download(sweep: string, file: string): Promise<string> {
    const [path, name] = [join(this.folder, file), file.split('.')[0]];
    if (existsSync(path)) return path;
    const content = await this.fetch(filesKey(sweep), name);
    if (!content) throw new InputError(FILES_MISSING);
    if (sha256(content) !== name)
      throw new InputError("one of the job's files is damaged in Redis. Check what else writes there.");
    // Another job may have fetched it meanwhile, and a thread may be reading it.
    if (!existsSync(path)) writeFileSync(path, content);
    return path;
  }
}
