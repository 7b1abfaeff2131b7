import { deferred } from '../../core/async.js';
import type { Backend } from '../../core/backend.js';
import type { Step } from '../journal/history.js';
import { Journal } from '../journal/journal.js';
import { Spools } from '../journal/spools.js';
import type { ManagedOptions, Unrestored } from '../types.js';
import { WeakList } from '../weak-list.js';
import { Audit } from './audit.js';
import type { Surface } from './canvas.js';
import type { ExternalShadow } from './external.js';
import type { Scope } from './scopes.js';
import { ignore, inside, realm, SHADOW, Shadow, type Loose } from './shadow.js';

export const FILTERS: readonly GPUErrorFilter[] = ['validation', 'out-of-memory', 'internal'];

/** During an outage, nothing else may be left that holds a pool and the app that awaits it. */
const awaited = /* @__PURE__ */ new Set<Pool>();

/** `arrive` or `leave` runs before the app hears of the outcome. */
interface Outcomes<Answer, Result> {
  arrive?: (answer: Answer) => Result;
  leave?: () => void;
  /** What the app has cancelled needs no proof that the device works. */
  isCancelled?: () => boolean;
}

/** The state of one managed device. */
export class Pool {
  readonly journal: Journal;
  readonly device: Shadow<GPUDevice>;
  readonly audit = new Audit(this);
  readonly spools = new Spools(({ order }) => order);
  /** The newest device. Until a replay starts it is the dead one, which takes any call of its own generation. */
  raw: GPUDevice;
  /** `raw` as the back end sees it. */
  watched: GPUDevice;
  backend: Backend<GPUDevice> | undefined;
  generation = 1;
  /** Whether work goes to the queue. If not, it is only recorded. */
  isLive = true;
  /** No recovery is coming, so promises settle as they do on any lost device. */
  isGivenUp = false;
  /** Whether `raw` lacks a feature or limit of the first device. */
  isWeaker = false;
  losses = 0;
  lost = deferred<GPUDeviceLostInfo>();
  /** Whether the app has destroyed the device, which disposes of its recovery loop. */
  isDestroyed = false;
  dispose = ignore;

  readonly scopes: Scope[] = [];
  readonly surfaces = new WeakList<Surface>();
  /** The canvases whose current texture is from before the last recovery. */
  readonly standIns = new Set<Surface>();
  readonly externals = new Set<ExternalShadow>();
  /** The objects that can depend on a feature or a limit, or be mapped. */
  readonly tracked = new WeakList<Shadow>();
  /** What has to wait for the end of the replay, which may still need a destroyed object. */
  readonly afterReplay: (() => void)[] = [];
  problems: Unrestored[] = [];
  /** Whether each step of the replay so far was valid. */
  verdicts: Promise<unknown>[] = [];
  /** The wait for those after a replay. The browser may answer a later question first. */
  judging: Promise<unknown> | undefined;
  /** The destroyed objects that the replay has had to build. */
  private readonly revived = new Set<Shadow>();
  private readonly jobs = new Set<() => void>();

  constructor(handle: GPUDevice, options: ManagedOptions) {
    this.raw = this.watched = handle;
    this.journal = new Journal(options, ignore);
    this.device = new Shadow(this, handle, () => this.raw);
    new Shadow(this, handle.queue, () => this.raw.queue);
  }

  /** Leaves the device as it was before, when no recovery loop could be made for it. */
  abandon(): void {
    for (const handle of [this.raw, this.raw.queue]) Reflect.deleteProperty(handle, SHADOW);
  }

  /** Runs the pool's own calls, and gives their first error in place of the app. Rejects if the device is dead. */
  errorOf(run: () => unknown, filters = FILTERS): Promise<GPUError | null> {
    return inside(() => {
      const { raw } = this;
      let popped: Promise<(GPUError | null)[]>;
      for (const filter of filters) raw.pushErrorScope(filter);
      try {
        run();
      } finally {
        popped = Promise.all(filters.map(() => raw.popErrorScope()));
        popped.catch(ignore);
      }
      return popped.then((errors) => errors.find(Boolean) ?? null);
    });
  }

  /** Resolves once the device has answered all that it was asked before. */
  roundTrip(): Promise<unknown> {
    return this.errorOf(ignore, ['validation']);
  }

  /** Whether an answer that was asked for at this count of losses is a working device's. */
  isTrusted(losses: number): boolean {
    return losses === this.losses && (this.isGivenUp || !this.backend?.isLost());
  }

  rebuild(shadow: Shadow): void {
    const build = (): void => {
      shadow.native = shadow.build();
      shadow.generation = this.generation;
      if (!shadow.isDestroyed) return;
      this.revived.add(shadow);
      if (this.isLive) this.bury(Infinity);
    };
    // The whole of a replay has its errors held back.
    if (realm.isInside || !this.isLive) return inside(build);
    // The app has had its validation errors once already.
    this.errorOf(build, ['validation']).catch(ignore);
  }

  /** Builds what a pass of thousands of draws needs, with pauses for input. Rejects if the device is lost again. */
  async rebuildInSlices(used: readonly Shadow[]): Promise<void> {
    for (const shadow of used.flatMap((whole) => [...whole.reads, whole])) {
      if (shadow.generation === this.generation) continue;
      shadow.current();
      if (this.journal.slices.isOver) await this.pause();
    }
  }

  /** Lets the page run in the middle of a recovery. Rejects if the device is lost again. */
  async pause(): Promise<void> {
    const { losses } = this;
    await this.journal.slices.next();
    if (losses !== this.losses) throw new Error('The device was lost again.');
  }

  /** Destroys again what no step after `order` uses. All the temporaries of a long job would not fit at once. */
  bury(order: number): void {
    for (const shadow of this.revived)
      if (shadow.lastUse <= order && this.revived.delete(shadow)) inside(() => shadow.native.destroy());
  }

  discard(native: Loose): void {
    const destroy = (): void => inside(() => native.destroy?.());
    if (this.journal.phase === 'replaying' && !this.isLive) this.afterReplay.push(destroy);
    else destroy();
  }

  /** Encodes and submits work of the pool's own. Call it inside. */
  submit(encode: (encoder: GPUCommandEncoder) => unknown): void {
    const encoder = this.raw.createCommandEncoder();
    encode(encoder);
    this.raw.queue.submit([encoder.finish()]);
  }

  /** Runs one step of a replay. */
  redo(step: Step, run: () => unknown): void {
    const { raw } = this;
    const judge = (error: GPUError | null): unknown => (step.failure ??= error?.message);
    // A rejection is a loss, and no answer may get through before that is known.
    this.verdicts.push(this.errorOf(run).then(judge, () => raw.lost));
  }

  /** Holds back the answers to the app until it is known which contents have come back. */
  awaitVerdicts(): void {
    const judging = Promise.all([...this.verdicts.splice(0), this.audit.tryAll()]).then(() => {
      if (this.judging === judging) this.judging = undefined;
    });
    this.judging = judging;
  }

  report(name: string, reason: string): void {
    if (!this.problems.some((problem) => problem.name === name)) this.problems.push({ name, reason });
  }

  /** Asks until a working device has answered. Each takes equally many microtasks, to keep the browser's order. */
  persist<Answer, Result = Answer>(
    ask: () => Promise<Answer>,
    { arrive = (answer) => answer as never, leave, isCancelled }: Outcomes<Answer, Result> = {},
  ): Promise<Result> {
    const { promise, resolve, reject } = deferred<Result>();
    const job = (): void => {
      const { losses } = this;
      const settle = (outcome: () => Result): void => {
        if (!this.isTrusted(losses) || !this.jobs.delete(job)) return;
        if (!this.jobs.size) awaited.delete(this);
        try {
          resolve(outcome());
        } catch (error) {
          leave?.();
          reject(error);
        }
      };
      const fail = (error: unknown): void => {
        const refuse = (): void =>
          settle(() => {
            throw error;
          });
        if (isCancelled?.()) return refuse();
        // A crash rejects everything, maybe before `lost` settles. The error is the app's if the device still answers.
        this.roundTrip().then(refuse, () => this.isGivenUp && refuse());
      };
      try {
        ask().then((answer) => {
          const accept = (): void => settle(() => arrive(answer));
          if (this.judging) void this.judging.then(accept);
          else accept();
        }, fail);
      } catch (error) {
        fail(error);
      }
    };
    this.jobs.add(job);
    awaited.add(this);
    if (this.isLive || this.isGivenUp) job();
    return promise;
  }

  /** Asks again all that is pending, in the app's order. */
  retry(): void {
    for (const job of [...this.jobs]) job();
  }

  /** Call it after each piece of work that the app gives to the queue. */
  queued(): void {
    if (this.standIns.size && this.isLive) for (const surface of this.standIns) surface.present();
    this.journal.relieve();
  }
}
