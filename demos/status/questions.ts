import type { Device } from 'cooplevel';
import { asDirect3D9Ex, asDirectDraw, asDotNet, ResultCode } from 'cooplevel/dialects';
import { toneOf } from '../shared/timeline.js';
import { answerOf, type Answer, type Questions } from './board.js';

function outcomeOf(call: () => void): Answer {
  try {
    call();
    return { text: 'returns', tone: 'ok' };
  } catch (error) {
    const { name, code } = error as Error & { code: number };
    return { text: name, tone: toneOf(code) };
  }
}

/** What there is to ask a device, in each dialect. */
export function questionsFor(device: Device): Record<string, Questions> {
  const ex = asDirect3D9Ex(device);
  const directDraw = asDirectDraw(device);
  const dotNet = asDotNet(device);
  const surface = directDraw.createSurface({ name: 'surface', create: () => ({}) });

  return {
    'Direct3D 9': {
      'testCooperativeLevel()': () => answerOf(device.testCooperativeLevel()),
      'present()': () => answerOf(device.present()),
      generation: () => ({ text: String(device.generation), tone: 'info' }),
    },
    'Direct3D 9Ex': {
      'testCooperativeLevel()': () => answerOf(ex.testCooperativeLevel()),
      'presentEx()': () => answerOf(ex.presentEx()),
      'checkDeviceState(null)': () => answerOf(ex.checkDeviceState(null)),
    },
    DirectDraw: {
      'testCooperativeLevel()': () => inDirectDraw(directDraw.testCooperativeLevel()),
      'surface.isLost()': () => inDirectDraw(surface.isLost()),
      'flip()': () => inDirectDraw(directDraw.flip()),
    },
    '.NET': {
      'checkCooperativeLevel(out)': () => {
        const out = { result: 0 };
        const works = dotNet.checkCooperativeLevel(out);
        const [name] = Object.entries(ResultCode).find(([, code]) => code === out.result)!;
        return { text: `${works}, ${name}`, tone: toneOf(out.result) };
      },
      'testCooperativeLevel()': () => outcomeOf(dotNet.testCooperativeLevel),
      'present()': () => outcomeOf(dotNet.present),
    },
  };
}

const inDirectDraw = (code: number): Answer => (code ? answerOf(code) : { text: 'DD_OK', tone: 'ok' });
