/* What runs from a beginning to an end: transform feedback, queries and fences. */
import type { Call } from '../commands.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { Session } from '../objects/feedback.js';
import { slotOf, type Query, type Sync } from '../objects/query.js';
import { fetchReadbacks } from './buffers.js';
import { after, around, question, type Table } from './entry.js';

function beginFeedback(c: Context, call: Call, mode: number): void {
  const { feedback, link } = c;
  const [names = [], bufferMode] = link?.varyings ?? [];
  const needed = bufferMode === GL.SEPARATE_ATTRIBS ? names : names.slice(0, 1);
  const looksValid =
    !feedback.session &&
    (mode === GL.POINTS || mode === GL.LINES || mode === GL.TRIANGLES) &&
    needed.length > 0 &&
    needed.every((_, index) => feedback.settings.get(index)) &&
    new Set(feedback.buffers).size === feedback.buffers.length;
  if (c.attempt(call, looksValid) && link)
    c.sessions.add((feedback.session = new Session(feedback, link, mode)));
}

function isQueryTarget(c: Context, target: number): boolean {
  if (target === GL.TIME_ELAPSED_EXT)
    return !c.isWebGL2 || c.extensions.has('ext_disjoint_timer_query_webgl2');
  return (
    c.isWebGL2 &&
    (slotOf(target) === GL.ANY_SAMPLES_PASSED || target === GL.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
  );
}

function activeQuery(c: Context, target: number): Query | undefined {
  const query = c.queries.get(slotOf(target));
  return query?.target === target ? query : undefined;
}

const queryParameter = around('Qu', (c, call, query: Query, name: number) => {
  const isAvailability = name === GL.QUERY_RESULT_AVAILABLE;
  // After a loss the native query has not counted what the app once saw.
  if (
    query.result !== undefined &&
    (c.generation || !c.isLive) &&
    (isAvailability || name === GL.QUERY_RESULT)
  )
    return isAvailability || query.result;
  const answer = c.send(call);
  if (!c.isLive || c.noticeLoss()) return isAvailability ? false : null;
  const ask = (what: number): unknown => c.invoke(call.name, [query, what]);
  if (answer !== null && query.result === undefined && ask(GL.QUERY_RESULT_AVAILABLE))
    query.settle(ask(GL.QUERY_RESULT));
  return answer;
});

const signal = (c: Context, sync: Sync): boolean => (sync.isSignalled ||= fetchReadbacks(c, sync.order));

export const PROGRESS: Table = {
  beginTransformFeedback: around('u', beginFeedback),
  endTransformFeedback: after('', ({ feedback, sessions }) => {
    if (!feedback.session) return;
    feedback.session.isOver = true;
    sessions.delete(feedback.session);
    feedback.session = undefined;
  }),
  pauseTransformFeedback: after('', ({ feedback: { session } }) => session && (session.isPaused = true)),
  resumeTransformFeedback: after(
    '',
    ({ feedback: { session }, link }) => session && session.link === link && (session.isPaused = false),
  ),

  beginQuery: around('uQ', (c, call, target: number, query: Query | null) => {
    const looksValid =
      isQueryTarget(c, target) && !c.queries.has(slotOf(target)) && (query?.target || target) === target;
    if (!c.attempt(call, looksValid) || !query) return;
    query.target = target;
    query.begin();
  }),
  endQuery: after('u', (c, _, target: number) => activeQuery(c, target)?.end()),
  queryCounter: after('Qu', (_, __, query: Query, target: number) => {
    if (target === GL.TIMESTAMP_EXT && (query.target ||= target) === target) query.result = undefined;
  }),
  getQuery: question('uu', (c, _, target: number, name: number) =>
    name === GL.CURRENT_QUERY ? activeQuery(c, target) : null,
  ),
  getQueryParameter: queryParameter,
  getQueryObject: queryParameter,

  // A fence is placed again after the replay, so what waits for it goes on waiting until the data is true.
  clientWaitSync: around('Y', (c, call, sync: Sync) => {
    const status = c.send(call);
    if (c.isLive && !c.noticeLoss() && status !== GL.TIMEOUT_EXPIRED) {
      if (status === GL.WAIT_FAILED || signal(c, sync)) return status;
    }
    return sync.isSignalled ? GL.ALREADY_SIGNALED : GL.TIMEOUT_EXPIRED;
  }),
  getSyncParameter: around('Yu', (c, call, sync: Sync, name: number) => {
    const answer = c.send(call);
    const isAnswered = c.isLive && !c.noticeLoss();
    if (isAnswered && answer === GL.SIGNALED) signal(c, sync);
    if (name === GL.SYNC_STATUS) return sync.isSignalled ? GL.SIGNALED : GL.UNSIGNALED;
    const constants = {
      [GL.OBJECT_TYPE]: GL.SYNC_FENCE,
      [GL.SYNC_CONDITION]: GL.SYNC_GPU_COMMANDS_COMPLETE,
      [GL.SYNC_FLAGS]: 0,
    };
    return isAnswered ? answer : (constants[name as keyof typeof constants] ?? null);
  }),
  waitSync: around('Y', (c, call) => c.send(call)),
};
