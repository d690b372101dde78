import { cpus } from 'node:os';

const BENCHMARKS = [
  'speed',
  'channels',
  'c',
  'verify',
  'memory',
  'sweep',
  'queue',
  'files',
  'boards',
  'emulator',
  'on-board',
  'trace',
  'replay',
];
// Loading extra certificates triples the start of Node, which would flatter every ratio to it.
delete process.env.NODE_EXTRA_CA_CERTS;
const chosen = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of chosen) {
  if (!BENCHMARKS.includes(name)) throw new Error(`no benchmark is called ${name}; there are ${BENCHMARKS.join(', ')}`);
  console.log(`\n== ${name}`);
  await import(`./${name}.js`);
}
