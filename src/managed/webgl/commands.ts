import type { Method } from '../patch.js';
import type { Context } from './context.js';
import type { GLObject } from './objects/object.js';

export type Args = Parameters<Method>;

/** Something to do on the raw context. */
export type Command = Call | (() => unknown) | readonly Command[] | undefined;

export function play(c: Context, command: Command): void {
  if (command instanceof Call) command.play(c);
  else if (typeof command === 'function') command();
  else if (command) for (const part of command) play(c, part);
}

/** One call, with the pool's records in the place of objects. It does not change once it is kept. */
export class Call {
  constructor(
    readonly name: string,
    readonly args: Args,
    /** The object that it binds or attaches. */
    public holds?: GLObject | null,
    /** The state that it depends on, such as the active texture unit. */
    public before?: Call,
  ) {}

  play(c: Context): void {
    this.before?.play(c);
    c.invoke(this.name, this.args);
  }

  equals({ name, args, holds, before }: Call): boolean {
    if (name !== this.name || holds !== this.holds || before?.args[0] !== this.before?.args[0]) return false;
    for (let index = args.length; index--;) if (args[index] !== this.args[index]) return false;
    return true;
  }

  /** What is left of the call when the object that it holds is deleted. */
  unbound(): Call {
    const args = this.args.map((arg: unknown) => (arg === this.holds ? null : arg));
    return new Call(this.name, args, null, this.before);
  }
}

/** State, as the last valid call for each part of it. */
export class Settings {
  readonly calls = new Map<number, Call>();
  private frozen: readonly Call[] | undefined = undefined;

  get(key: number): Call | undefined {
    return this.calls.get(key);
  }

  /** False if that changes nothing. */
  set(key: number, call: Call): boolean {
    const old = this.calls.get(key);
    if (old === call || old?.equals(call)) return false;
    if (call.holds) call.holds.holders++;
    this.calls.set(key, call);
    this.frozen = undefined;
    old?.holds?.drop();
    return true;
  }

  delete(key: number): void {
    this.get(key)?.holds?.drop();
    this.calls.delete(key);
    this.frozen = undefined;
  }

  moveLast(key: number): void {
    const call = this.get(key)!;
    this.calls.delete(key);
    this.calls.set(key, call);
    this.frozen = undefined;
  }

  clear(): void {
    for (const key of this.calls.keys()) this.delete(key);
  }

  unbind(object: GLObject): void {
    for (const [key, call] of this.calls) if (call.holds === object) this.set(key, call.unbound());
  }

  /** The same array until something changes. */
  snapshot(): readonly Call[] {
    return (this.frozen ??= [...this.calls.values()]);
  }
}
