const VERTEX = `attribute vec2 corner; varying vec2 uv;
void main() { uv = corner * .5 + .5; gl_Position = vec4(corner, 0, 1); }`;
const FRAGMENT = `precision mediump float; uniform sampler2D image; varying vec2 uv;
void main() { gl_FragColor = texture2D(image, uv).gbra; }`;

function texture(gl, width, height, texels) {
  const made = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, made);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  for (const name of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
    gl.texParameteri(gl.TEXTURE_2D, name, gl.NEAREST);
  for (const name of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T])
    gl.texParameteri(gl.TEXTURE_2D, name, gl.CLAMP_TO_EDGE);
  return made;
}

function vertexArrays(gl) {
  if (gl.createVertexArray)
    return { create: () => gl.createVertexArray(), bind: (array) => gl.bindVertexArray(array) };
  const extension = gl.getExtension('OES_vertex_array_object');
  return {
    create: () => extension.createVertexArrayOES(),
    bind: (array) => extension.bindVertexArrayOES(array),
  };
}

/** Draws the image into a target of the canvas's size, and that onto the canvas. Gives the drawing function. */
export function buildWebGLScene(device, { load, onStep }) {
  const image = device.register({
    name: 'image',
    create: async (gl, { signal }) => texture(gl, 4, 4, await load(signal)),
    release: (made, gl) => gl.deleteTexture(made),
  });
  const program = device.register({
    name: 'program',
    create(gl) {
      const made = gl.createProgram();
      for (const [type, source] of [
        [gl.VERTEX_SHADER, VERTEX],
        [gl.FRAGMENT_SHADER, FRAGMENT],
      ]) {
        const shader = gl.createShader(type);
        gl.shaderSource(shader, source);
        gl.compileShader(shader);
        onStep('compiled');
        if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS))
          throw new Error(`Shader: ${gl.getShaderInfoLog(shader)}`);
        gl.attachShader(made, shader);
      }
      gl.linkProgram(made);
      return made;
    },
    release: (made, gl) => gl.deleteProgram(made),
  });
  const target = device.register({
    name: 'target',
    sizeDependent: true,
    create(gl, { size }) {
      onStep('sized', size);
      const color = texture(gl, size.width, size.height, null);
      const framebuffer = gl.createFramebuffer();
      gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, color, 0);
      return { color, framebuffer, size };
    },
    release({ color, framebuffer }, gl) {
      gl.deleteFramebuffer(framebuffer);
      gl.deleteTexture(color);
    },
  });
  const passes = device.register({
    name: 'passes',
    dependsOn: [image, program, target],
    create(gl, { deps: [texels, shaders, { color, framebuffer, size }] }) {
      const arrays = vertexArrays(gl);
      const triangle = arrays.create();
      arrays.bind(triangle);
      gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
      gl.bufferData(gl.ARRAY_BUFFER, new Float32Array([-1, -1, 3, -1, -1, 3]), gl.STATIC_DRAW);
      gl.enableVertexAttribArray(0);
      gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
      arrays.bind(null);
      return () => {
        gl.useProgram(shaders);
        gl.viewport(0, 0, size.width, size.height);
        arrays.bind(triangle);
        for (const [from, to] of [
          [texels, framebuffer],
          [color, null],
        ]) {
          gl.bindFramebuffer(gl.FRAMEBUFFER, to);
          gl.bindTexture(gl.TEXTURE_2D, from);
          gl.drawArrays(gl.TRIANGLES, 0, 3);
        }
      };
    },
  });
  return {
    image,
    draw: () => passes.value(),
    // Not through drawImage(), which Chromium can leave blank after a crash.
    readPixels() {
      const gl = device.native;
      const pixels = new Uint8Array(gl.canvas.width * gl.canvas.height * 4);
      gl.readPixels(0, 0, gl.canvas.width, gl.canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
      return [pixels];
    },
    takeErrors: async () =>
      [device.native.getError()].filter(Boolean).map((code) => `GL error 0x${code.toString(16)}`),
  };
}
