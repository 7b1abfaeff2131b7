import { ByteStore } from './byte-store.js';
import { Journal } from './journal.js';
import { replay } from './replay.js';

/** A make-believe GPU whose buffers are arrays, to test the journal with no browser. */
export function createModel({ canWait = true, ...options } = {}) {
  const journal = new Journal(options, () => {});
  let memory = new Map();
  const readbacks = [];

  class Buffer extends ByteStore {
    readable = true;
    constructor(name, bytes) {
      super(journal);
      Object.defineProperties(this, { name: { value: name }, bytes: { value: bytes } });
    }
    get data() {
      if (!memory.has(this)) memory.set(this, new Uint8Array(this.bytes));
      return memory.get(this);
    }
    send(data, offset, allocation) {
      if (allocation !== undefined) this.data.fill(0);
      this.data.set(data, offset);
    }
    readBack(done) {
      if (!this.readable) return undefined;
      const copy = this.data.slice();
      let isDone = false;
      const hurry = () => {
        if (!isDone) done(copy);
        isDone = true;
      };
      readbacks.push(hurry);
      return canWait ? { hurry } : {};
    }
    put(data, offset = 0) {
      this.data.set(data, offset);
      this.upload(Uint8Array.from(data), offset);
      journal.relieve();
    }
  }

  /** GPU work that mixes `inputs` into `target`, or with `clear` makes it from them alone. */
  function draw(target, inputs, { clear = false } = {}) {
    const run = () => {
      const sources = inputs.map((input) => input.data.slice(0, 16));
      const { data } = target;
      if (clear) data.fill(1);
      for (let i = 0; i < Math.min(16, data.length); i++) {
        data[i] = sources.reduce((sum, source) => sum * 3 + source[i % source.length], data[i] * 5 + 1);
      }
    };
    run();
    const step = journal.begin('gpu', { bytes: 64, replay: run });
    for (const input of inputs) step.read(input);
    if (clear) step.overwrite(target);
    else step.write(target);
    journal.relieve();
  }

  async function crash({ basesOnly = false, canYield = () => false } = {}) {
    memory = new Map();
    journal.suspend();
    journal.phase = 'replaying';
    const finish = () => (journal.phase = 'live');
    const { signal } = new AbortController();
    return replay(journal, { signal, basesOnly, canYield, finish });
  }

  function hold() {
    const begun = readbacks.splice(0);
    return () => begun.forEach((hurry) => hurry());
  }

  return {
    journal,
    draw,
    crash,
    buffer: (name, bytes) => new Buffer(name, bytes),
    /** Gives a function that delivers the readbacks begun so far. */
    hold,
    deliver: () => hold()(),
  };
}
