import type { Memory, MemorySpec } from './memory.js';

interface MemoryCode {
  create(): Memory;
  /** Returns the `slot` cells to their initial values. */
  reset(memory: Memory): void;
}

/**
 * Memory is a plain object, because firmware touches it in every handler and a field costs one instruction.
 * Setting fields by computed name is many times slower, so the code for each declaration is generated.
 */
function generate(spec: MemorySpec): MemoryCode {
  const cells = Object.entries(spec).map(([name, { lifetime, initial }]) => ({
    key: JSON.stringify(name),
    initial: JSON.stringify(initial),
    lifetime,
  }));
  const fields = cells.map(({ key, initial }) => `${key}: ${initial}`);
  const resets = cells
    .filter(({ lifetime }) => lifetime === 'slot')
    .map(({ key, initial }) => `m[${key}] = ${initial};`);
  // Sealed, so that a misspelt name throws where it would have become state that the HAL cannot see.
  return new Function(`return {
    create: () => Object.seal({ ${fields.join(', ')} }),
    reset(m) { ${resets.join(' ')} },
  };`)();
}

const generated = new WeakMap<MemorySpec, MemoryCode>();

/** The memory of every node. */
export class MemoryBank {
  readonly memories: readonly Memory[];
  private readonly code: MemoryCode;

  constructor(spec: MemorySpec, nodeCount: number) {
    this.code = generated.get(spec) ?? generate(spec);
    generated.set(spec, this.code);
    this.memories = Array.from({ length: nodeCount }, this.code.create);
  }

  beginSlot(): void {
    const { memories, code } = this;
    for (let node = 0; node < memories.length; node++) code.reset(memories[node]);
  }
}
