import fc from 'fast-check';

fc.configureGlobal({ seed: 1 });

// Loading extra certificates triples the start of each Node process, and no test leaves this machine.
delete process.env.NODE_EXTRA_CA_CERTS;

// The oldest Node that the package supports cannot require an ES module, so the commands under test may not either.
const OLD_NODE = '--no-experimental-require-module';
process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS?.replace(OLD_NODE, '') ?? ''} ${OLD_NODE}`.trim();
