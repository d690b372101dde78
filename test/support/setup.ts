import fc from 'fast-check';

fc.configureGlobal({ seed: 1 });

// Loading extra certificates triples the start of each Node process, and no test leaves this machine.
delete process.env.NODE_EXTRA_CA_CERTS;
