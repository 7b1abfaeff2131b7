// Runs in a page or a worker: one device, and what each dialect says of it.
import * as cooplevel from 'cooplevel';
import * as dialects from 'cooplevel/dialects';

const { codeName } = cooplevel;

export const openDevice = (api, canvas, options) =>
  api === 'webgpu'
    ? cooplevel.createWebGPUDevice({ canvas, ...options })
    : cooplevel.createWebGLDevice(canvas, { version: api === 'webgl1' ? 1 : 2, ...options });

async function thrownBy(call) {
  try {
    await call();
    return 'nothing';
  } catch (error) {
    return error.name;
  }
}

/** Works on a device, and on a page's link to one. */
export function viewsOf(device) {
  const ex = dialects.asDirect3D9Ex(device);
  const dd = dialects.asDirectDraw(device);
  const net = dialects.asDotNet(device);
  const out = {};
  return {
    ex,
    dd,
    net,
    thrownBy,
    answers: async () => ({
      level: codeName(device.testCooperativeLevel()),
      present: codeName(device.present()),
      state: codeName(device.checkDeviceState()),
      stateOfNull: codeName(ex.checkDeviceState(null)),
      exLevel: codeName(ex.testCooperativeLevel()),
      presentEx: codeName(ex.presentEx()),
      ddLevel: codeName(dd.testCooperativeLevel()),
      flip: codeName(dd.flip()),
      netCheck: net.checkCooperativeLevel(out),
      netResult: Object.keys(dialects.ResultCode).find((name) => dialects.ResultCode[name] === out.result),
      netTest: await thrownBy(net.testCooperativeLevel),
      netPresent: await thrownBy(net.present),
    }),
  };
}

export async function openBoard(api, canvas, options) {
  const device = await openDevice(api, canvas, options);
  const views = viewsOf(device);
  const board = { ...cooplevel, ...dialects, ...views, device, canvas, builds: [], events: [], frames: 0 };
  const add = (name, extra) =>
    views.dd.createSurface({
      name,
      ...extra,
      create(native, { size }) {
        board.builds.push(extra?.sizeDependent ? `${name} ${size.width}x${size.height}` : name);
        return api === 'webgpu' ? native.createSampler() : native.createBuffer();
      },
    });
  board.surface = add('mesh');
  board.target = add('target', { sizeDependent: true });
  add('pass', { dependsOn: [board.surface.resource, board.target.resource] });
  await device.ready();
  board.builds.length = 0;
  for (const type of ['lost', 'restored', 'failed']) {
    device.addEventListener(type, ({ detail }) => board.events.push(`${type} ${detail.cause}`));
  }
  board.answers = async () => ({ surface: codeName(board.surface.isLost()), ...(await views.answers()) });
  return board;
}
