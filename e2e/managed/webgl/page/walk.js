import { ACCESSORS, entryOf } from '../../../../src/managed/webgl/calls/index.ts';

/** The members of both kinds of context and of all their extensions, and those that the tables lack. */
export function walkPrototypes() {
  const members = new Set();
  const unknown = new Set();
  for (const type of ['webgl', 'webgl2']) {
    const gl = document.createElement('canvas').getContext(type);
    for (const owner of [gl, ...gl.getSupportedExtensions().map((name) => gl.getExtension(name))]) {
      for (const [name, { value, get }] of Object.entries(
        Object.getOwnPropertyDescriptors(Object.getPrototypeOf(owner)),
      )) {
        if (name === 'constructor' || !(get || typeof value === 'function')) continue;
        members.add(name);
        if (!(get ? ACCESSORS[name] : entryOf(name))) unknown.add(name);
      }
    }
  }
  return { count: members.size, unknown: [...unknown] };
}

/** All that an app could notice of the layer, short of a loss. */
export function fingerprint() {
  const gl = document.createElement('canvas').getContext('webgl2');
  const objects = [
    gl,
    gl.canvas,
    gl.createBuffer(),
    gl.createTexture(),
    gl.getExtension('WEBGL_lose_context'),
  ];
  const outcome = (call) => {
    try {
      return [call(), gl.getError()];
    } catch (error) {
      return String(error);
    }
  };
  let conversions = 0;
  const counted = { valueOf: () => (conversions++, gl.BLEND) };
  return {
    ownKeys: objects.map((object) => Reflect.ownKeys(object).map(String)),
    members: Object.entries(Object.getOwnPropertyDescriptors(WebGL2RenderingContext.prototype)).map(
      ([name, { value, enumerable, writable }]) =>
        [name, value?.name, value?.length, enumerable, writable].join(),
    ),
    outcomes: [
      () => gl.bindBuffer(gl.ARRAY_BUFFER),
      () => gl.bindBuffer(gl.ARRAY_BUFFER, objects[3]),
      () => gl.bindTexture(gl.TEXTURE_2D, {}),
      () => gl.shaderSource(null, ''),
      () => gl.uniform4fv(null, 3),
      () => gl.uniform1f({}, 1),
      () => gl.drawArrays(gl.POINTS, 0),
      () => gl.drawArrays(gl.POINTS, 0, 1),
      () => gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, null),
      () => gl.createShader(7),
      () => gl.enable(7),
      () => (gl.enable(counted), [conversions, gl.isEnabled(`${gl.BLEND}`)]),
      () => gl.getParameter(0x9246),
      () => gl.flush.call({}),
    ].map(outcome),
  };
}
