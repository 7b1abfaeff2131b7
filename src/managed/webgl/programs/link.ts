import * as GL from '../enums.js';
import { Twin } from '../objects/object.js';
import type { Recorder } from '../recorder.js';
import { guessReflection } from './declarations.js';
import type { Compilation, Program } from './program.js';
import { reflect, UNLINKED, type Reflection } from './reflection.js';
import { VALUE_TYPES, viewOf, type ValueType } from './types.js';

/** A uniform, or with no type, the binding of a uniform block. It has a run of words in its link's `values`. */
interface Variable {
  readonly name: string;
  readonly type?: ValueType;
  readonly isArray?: boolean;
  readonly start: number;
  readonly end: number;
  /** Sends its words to the native program of a replay. */
  send?: () => void;
  /** Whether the open pass may have newer words for it than `values` has. */
  isTaped: boolean;
}

/** What a `WebGLUniformLocation` points at. */
export class Location {
  readonly type: ValueType;
  readonly end: number;
  /** The forms whose calls with a single value need no further check. */
  readonly plainForms: number;
  /** Where the open pass has its newest value, or -1. */
  tapedAt = -1;
  /** Its context, while that is not -1. */
  tapedOn: object | undefined = undefined;
  /** How that pass begins a further value for it. */
  again = 0;
  readonly recorder: Recorder;

  constructor(
    readonly link: Link,
    readonly variable: Variable,
    readonly start: number,
    public native: WebGLUniformLocation | null,
  ) {
    this.type = variable.type!;
    this.end = variable.end;
    this.recorder = link.c.recorder;
    this.plainForms = this.type.samples ? 0 : this.type.accepts;
  }
}

/** One linking of a program: what went in, what came out, and the values of its uniforms. */
export class Link extends Twin {
  values = new Int32Array(0);
  /** The same words as `values`. */
  floats = new Float32Array(0);
  /** Where `values` has a texture unit, and for which target. */
  readonly samplers: [word: number, target: number][] = [];
  /** Where `values` has the binding point of each block. */
  blockWords: number[] = [];
  /** The pass that has its values on its tape, and its number there. */
  pass = 0;
  slot = 0;
  /** How often the app has been told that it is not complete yet. */
  polls = 0;
  readonly varyings: Program['varyings'];

  private readonly compilations: (Compilation | undefined)[];
  private readonly boundAttributes: ReadonlyMap<string, number>;
  private readonly variables = new Map<string, Variable>();
  private readonly locations = new Map<string, Location>();
  private known: Reflection | undefined = undefined;
  private isGuessed = false;
  /** The values of the native program, once a replay has started on it. */
  private sent: Int32Array | undefined = undefined;

  constructor(readonly program: Program) {
    super(program.c, 'Program', program.c.isLive ? program.native : null);
    this.compilations = program.shaders.map(({ compilation }) => compilation);
    this.boundAttributes = new Map(program.boundAttributes);
    this.varyings = program.varyings;
  }

  override get isKept(): boolean {
    return this.program.made === this.made;
  }

  get isReflected(): boolean {
    return !!this.known;
  }

  get reflection(): Reflection {
    if (this.known) return this.known;
    const { c } = this;
    const live = c.isLive && reflect(c.raw, this.native);
    if (live && !c.noticeLoss(true)) return this.learn(live);
    const spare = c.understudy.ask((gl) => reflect(gl, c.understudy.copyOf(this)));
    if (spare) return this.learn(spare);
    this.isGuessed = true;
    const [vertex, fragment] = [GL.VERTEX_SHADER, GL.FRAGMENT_SHADER].map(
      (type) => this.compilations.find((compilation) => compilation?.shader.type === type)?.source,
    );
    return this.learn(
      vertex && fragment ? guessReflection(vertex, fragment, this.boundAttributes) : UNLINKED,
    );
  }

  /** Nothing if the program has no such uniform. */
  locate(name: string, native: WebGLUniformLocation | null): Location | undefined {
    let location = this.locations.get(name);
    if (location || !this.reflection.isLinked) return location;
    const [, base, index] = /^(.*?)(?:\[(\d+)\])?$/s.exec(name)!;
    const variable = this.variables.get(base!);
    if (!variable?.type || (index && !variable.isArray)) return undefined;
    const start = variable.start + +(index ?? 0) * variable.type.form.words;
    if (start < variable.end)
      this.locations.set(name, (location = new Location(this, variable, start, native)));
    return location;
  }

  build(gl: WebGL2RenderingContext): object {
    const { c, varyings } = this;
    const native = gl.createProgram();
    for (const compilation of this.compilations)
      if (compilation)
        gl.attachShader(native, gl === c.raw ? compilation.native : c.understudy.copyOf(compilation));
    for (const [name, location] of this.boundAttributes) gl.bindAttribLocation(native, location, name);
    if (varyings[0].length) gl.transformFeedbackVaryings(native, ...varyings);
    gl.linkProgram(native);
    return native;
  }

  /** Waits for the native program of a replay, and gives the values that it has. */
  ready(): Int32Array {
    const { native, c } = this;
    const { raw } = c;
    if (this.sent) return this.sent;
    // Another compiler may place attributes elsewhere. Bindings cannot be undone, so they are added only then.
    const attributes = this.known?.attributes.filter(({ location }) => location >= 0) ?? [];
    if (attributes.some(({ name, location }) => raw.getAttribLocation(native, name) !== location)) {
      for (const { name, location } of attributes) raw.bindAttribLocation(native, location, name);
      raw.linkProgram(native);
    }
    const sent = new Int32Array(this.values.length);
    // Now, since the first look-up is a round trip, and would later wait for all the uploads.
    for (const variable of this.variables.values()) variable.send = this.senderOf(variable, sent);
    return (this.sent = sent);
  }

  /** Makes the native program current, with these values, in a replay. */
  use(values: Int32Array): void {
    this.ready();
    this.c.raw.useProgram(this.native);
    this.update(values, 0, values.length);
  }

  /** Sends what has changed between two words, while the native program is current. */
  update(values: Int32Array, from: number, to: number): void {
    const sent = this.sent!;
    for (const variable of this.variables.values()) {
      if (variable.start >= to) break;
      if (variable.end <= from) continue;
      let hasChanged = false;
      for (let word = variable.start; word < variable.end && word < values.length; word++) {
        hasChanged ||= sent[word] !== values[word];
        sent[word] = values[word]!;
      }
      if (hasChanged) (variable.send ??= this.senderOf(variable, sent))();
    }
  }

  /** False if the app was told that it links, and it does not. */
  restore(): boolean {
    const { raw } = this.c;
    if (!this.known?.isLinked) return true;
    this.use(this.values);
    for (const [name, location] of this.locations)
      location.native = raw.getUniformLocation(this.native, name);
    if (this.isGuessed) {
      const actual = reflect(raw, this.native);
      if (this.c.noticeLoss(true)) return true;
      this.learn(actual);
      this.isGuessed = false;
    }
    return !!raw.getProgramParameter(this.native, GL.LINK_STATUS);
  }

  protected override make(): object {
    this.sent = undefined;
    return this.build(this.c.raw);
  }

  private senderOf({ name, type, start, end }: Variable, sent: Int32Array): () => void {
    const { native, c } = this;
    const { raw } = c;
    if (!type) {
      const index = raw.getUniformBlockIndex(native, name);
      return () => raw.uniformBlockBinding(native, index, sent[start]!);
    }
    const { name: form, letter, columns } = type.form;
    const words = viewOf(letter, sent.buffer as ArrayBuffer).subarray(start, end);
    const args = [raw.getUniformLocation(native, name), ...(columns ? [false] : []), words];
    const method = `uniform${form}v`;
    return () => void c.invoke(method, args);
  }

  /** Words that are taken keep their meaning, since passes refer to them. */
  private learn(reflection: Reflection): Reflection {
    let words = this.values.length;
    const declare = (key: string, name: string, size: number, type?: ValueType): number => {
      const start = words;
      if (!this.variables.has(key)) {
        words += size * (type?.form.words ?? 1);
        this.variables.set(key, { name, type, isArray: key !== name, start, end: words, isTaped: false });
        if (type?.samples)
          for (let word = start; word < words; word++) this.samplers.push([word, type.samples]);
      }
      return this.variables.get(key)!.start;
    };
    for (const { name, size, type: code, location } of reflection.uniforms) {
      const type = VALUE_TYPES.find((other) => other.code === code);
      if (type && !location) declare(name.replace(/\[0\]$/, ''), name, size, type);
    }
    this.blockWords = reflection.blocks.map((name) => declare(' ' + name, name, 1));
    const values = new Int32Array(words);
    values.set(this.values);
    this.values = values;
    this.floats = new Float32Array(values.buffer);
    return (this.known = reflection);
  }
}
