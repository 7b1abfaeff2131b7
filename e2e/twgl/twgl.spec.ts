import { expect, test } from 'cooplevel/playwright';

const solid = (colour) => Array(4).fill(colour).join(' ');
const svg = (colour) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2"><rect width="2" height="2" fill="${colour}"/></svg>`;

let problems;

test.beforeEach(async ({ page }) => {
  problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (line) => /INVALID_|GL_ERROR/.test(line.text()) && problems.push(line.text()));
  await page.goto('/e2e/pages/blank.html');
  await page.evaluate(async () => void Object.assign(window, await import('/e2e/twgl/scene.js')));
});

test.afterEach(() => expect(problems).toEqual([]));

async function crashAndRecover(page, gpu) {
  await page.evaluate(() => {
    window.restored = new Promise((resolve) => device.addEventListener('restored', () => resolve()));
  });
  await gpu.crash();
  await page.evaluate(() => restored);
}

for (const version of [1, 2]) {
  test(`every kind of resource draws the same after two crashes on WebGL ${version}`, async ({
    page,
    gpu,
  }) => {
    await page.evaluate(async (version) => {
      const { device, gl, make, quad, copy, draw, show, read } = open(version);
      const crisp = { minMag: gl.NEAREST, auto: false, wrap: gl.CLAMP_TO_EDGE };
      const corners = ['#f00', '#0f0', '#00f', '#ff0'];
      const six = [...corners, '#0ff', '#f0f'];

      // Registered first and with twgl alone, so it runs before anything of ours has seen the new context.
      const instanced = device.register({
        create() {
          const buffers = twgl.createBufferInfoFromArrays(gl, QUAD);
          const program = twgl.createProgramInfo(gl, [VERTEX, fragment('', 'vec4(0, 1, 1, 1)')]);
          return { program, vertexArray: twgl.createVertexArrayInfo(gl, program, buffers) };
        },
      });
      const drawInstanced = gl.drawElementsInstanced.bind(gl);

      const pixels = make.createTexture({ ...crisp, src: [255, 0, 255, 255] });
      const blob = await new Promise((resolve) => swatch(corners, 2).toBlob(resolve));
      const url = URL.createObjectURL(blob);
      gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
      const flipped = make.createTexture({ ...crisp, src: url });
      gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, false);
      const reused = swatch(corners, 2);
      const painted = make.createTexture({ ...crisp, src: reused });
      reused.width = 2;
      const called = make.createTexture({ ...crisp, src: () => swatch(['#0ff']).toDataURL() });
      const cube = { ...crisp, target: gl.TEXTURE_CUBE_MAP };
      const faces = make.createTexture({ ...cube, src: six.map((colour) => swatch([colour]).toDataURL()) });
      const strip = make.createTexture({ ...cube, src: swatch(six).toDataURL() });
      const look = make.createProgramInfo([
        VERTEX,
        fragment(
          'uniform samplerCube cube;',
          'textureCube(cube, uv.y < 0.5 ? vec3(uv.x - 0.5, 0, 0) : vec3(0, 0, uv.x - 0.5))',
        ),
      ]);
      const vertexArray = make.createVertexArrayInfo(copy, quad);
      const target = make.createFramebufferInfo();
      const surface = make.createTexture({ ...crisp, width: 2, height: 2 });
      const onSurface = make.createFramebufferInfo([{ attachment: surface }], { width: 2, height: 2 });
      await device.ready();
      URL.revokeObjectURL(url);

      window.device = device;
      window.pictures = () => ({
        pixels: show(pixels.value),
        flipped: show(flipped.value),
        painted: show(painted.value),
        called: show(called.value),
        faces: draw(look, { cube: faces.value }),
        strip: draw(look, { cube: strip.value }),
        target: (draw(copy, { image: painted.value }, target), show(target.value.attachments[0])),
        surface: (draw(copy, { image: flipped.value }, onSurface), show(surface.value)),
        vertexArray: draw(copy, { image: pixels.value }, null, vertexArray),
        instanced: (() => {
          gl.useProgram(instanced.value.program.program);
          gl.bindVertexArray(instanced.value.vertexArray.vertexArrayObject);
          drawInstanced(gl.TRIANGLES, 6, gl.UNSIGNED_SHORT, 0, 2);
          gl.bindVertexArray(null);
          return read();
        })(),
      });
    }, version);
    const expected = {
      pixels: solid('#f0f'),
      flipped: '#00f #ff0 #f00 #0f0',
      painted: '#f00 #0f0 #00f #ff0',
      called: solid('#0ff'),
      faces: '#0f0 #f00 #f0f #0ff',
      strip: '#0f0 #f00 #f0f #0ff',
      target: '#f00 #0f0 #00f #ff0',
      surface: '#00f #ff0 #f00 #0f0',
      vertexArray: solid('#f0f'),
      instanced: solid('#0ff'),
    };
    expect(await page.evaluate(() => pictures())).toEqual(expected);
    for (const crash of [1, 2]) {
      await crashAndRecover(page, gpu);
      expect(await page.evaluate(() => pictures()), `crash ${crash}`).toEqual(expected);
    }
  });

  test(`disposing deletes what a resource made and nothing else on WebGL ${version}`, async ({ page }) => {
    const result = await page.evaluate((version) => {
      const { device, gl, make, copy, draw, show } = open(version);
      const kept = make.createTexture({ src: [0, 255, 0, 255] });
      const shared = device.register({
        create: () => twgl.createBufferFromTypedArray(gl, new Float32Array(4)),
      });
      const program = make.createProgramInfo([
        'attribute vec2 position; attribute float a, b; void main() { gl_Position = vec4(position, a, b); }',
        'void main() { gl_FragColor = vec4(1); }',
      ]);
      const buffers = make.createBufferInfoFromArrays(
        () => ({
          ...QUAD,
          a: { numComponents: 1, buffer: shared.value },
          b: { numComponents: 1, data: [1, 1, 1, 1] },
        }),
        { dependsOn: [shared] },
      );
      const vertexArray = make.createVertexArrayInfo([program], buffers);
      const target = make.createFramebufferInfo();
      const onKept = make.createFramebufferInfo([{ attachment: kept }], { width: 1, height: 1 });
      const texture = make.createTexture({ width: 1, height: 1 });
      draw(program, {}, null, buffers);
      gl.useProgram(copy.value.program);
      const made = [
        ['isProgram', program.value.program],
        ...gl.getAttachedShaders(program.value.program).map((shader) => ['isShader', shader]),
        ['isBuffer', buffers.value.indices],
        ['isBuffer', buffers.value.attribs.b.buffer],
        ['isVertexArray', vertexArray.value.vertexArrayObject],
        ['isFramebuffer', target.value.framebuffer],
        ['isTexture', target.value.attachments[0]],
        ['isRenderbuffer', target.value.attachments[1]],
        ['isTexture', texture.value],
      ];
      const countAlive = () => made.filter(([is, object]) => gl[is](object)).length;
      const before = countAlive();
      for (const resource of [program, buffers, target, onKept, texture]) resource.dispose();
      return { before, after: countAlive(), shared: gl.isBuffer(shared.value), picture: show(kept.value) };
    }, version);
    expect(result).toEqual({ before: 10, after: 0, shared: true, picture: solid('#0f0') });
  });
}

test('a uniform block keeps its values and the views of them', async ({ page, gpu }) => {
  await page.evaluate(() => {
    const { device, gl, make, draw } = open(2);
    const program = make.createProgramInfo([
      '#version 300 es\nin vec2 position; void main() { gl_Position = vec4(position, 0, 1); }',
      '#version 300 es\nprecision highp float; uniform Look { vec4 tint; }; out vec4 colour; void main() { colour = tint; }',
    ]);
    const block = make.createUniformBlockInfo(program, 'Look');
    const { tint } = block.value.uniforms;
    tint.set([1, 1, 0, 1]);
    Object.assign(window, { device, tint });
    window.picture = (send) => (twgl[send](gl, program.value, block.value), draw(program));
  });
  expect(await page.evaluate(() => picture('setUniformBlock'))).toBe(solid('#ff0'));
  await crashAndRecover(page, gpu);
  expect(await page.evaluate(() => picture('bindUniformBlock'))).toBe(solid('#ff0'));
  expect(await page.evaluate(() => (tint.set([0, 0, 1]), picture('setUniformBlock')))).toBe(solid('#00f'));
});

test('a framebuffer follows the canvas unless it has a size, also through a loss', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const { canvas, device, gl, make } = open(2);
    const targets = [{}, { width: 8 }, { width: 8, height: 8 }].map((size) =>
      make.createFramebufferInfo(undefined, size),
    );
    const look = async () => {
      await device.ready();
      const sizes = targets.map(({ value }) => `${value.width}x${value.height}`);
      return [...sizes, gl.getParameter(gl.FRAMEBUFFER_BINDING), gl.getError()];
    };
    const fixed = targets[2].value;
    Object.assign(canvas, { width: 5, height: 3 });
    const resized = await look();
    const isKept = fixed === targets[2].value;
    twgl.resizeFramebufferInfo(gl, fixed, undefined, 16, 4);
    await loseDevice(device);
    Object.assign(canvas, { width: 7, height: 6 });
    return { resized, isKept, recovered: await look() };
  });
  expect(seen).toEqual({
    resized: ['5x3', '8x3', '8x8', null, 0],
    isKept: true,
    recovered: ['7x6', '8x6', '16x4', null, 0],
  });
});

test('a crash aborts a texture that is loading, and it is loaded again', async ({ page, gpu }) => {
  const routes = [];
  await page.route('**/slow.svg', (route) => void routes.push(route));
  await page.evaluate(() => {
    const { device, make, show } = open(2);
    const texture = make.createTexture({ src: '/slow.svg' });
    window.picture = device.ready().then(() => [device.generation, show(texture.value)]);
  });
  await expect.poll(() => routes.length).toBe(1);
  const aborted = page.waitForEvent('requestfailed');
  await gpu.crash();
  await aborted;
  await expect.poll(() => routes.length).toBe(2);
  await routes[1].fulfill({ contentType: 'image/svg+xml', body: svg('#0f0') });
  expect(await page.evaluate(() => picture)).toEqual([2, solid('#0f0')]);
});

test('a texture that cannot be loaded is named, and a reset tries it again', async ({ page }) => {
  await page.route('**/late.svg', (route) => route.fulfill({ status: 404 }));
  const message = await page.evaluate(() => {
    Object.assign(window, open(1, { maxAttempts: 1 }));
    window.texture = make.createTexture({ src: '/late.svg' });
    return device.ready().catch((error) => error.message);
  });
  expect(message).toContain('Could not load the image /late.svg');
  await page.route('**/late.svg', (route) =>
    route.fulfill({ contentType: 'image/svg+xml', body: svg('#00f') }),
  );
  expect(await page.evaluate(() => device.reset().then(() => show(texture.value)))).toBe(solid('#00f'));
});

test('a worker loads a URL texture and has it back after a crash', async ({ page, gpu }) => {
  const next = () => page.evaluate(() => picture);
  await page.evaluate(() => {
    const worker = new Worker('/e2e/twgl/worker.js', { type: 'module' });
    window.listen = () =>
      void (window.picture = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data))));
    listen();
    worker.postMessage(swatch(['#f00', '#0f0'], 2).toDataURL());
  });
  expect(await next()).toBe('#0f0 #0f0 #f00 #f00');
  await page.evaluate(() => listen());
  await gpu.crash();
  expect(await next()).toBe('#0f0 #0f0 #f00 #f00');
});

test('resources made during a loss are built after it', async ({ page }) => {
  const picture = await page.evaluate(async () => {
    const { device, make, draw } = open(1);
    const release = holdLoss(device);
    const program = make.createProgramInfo([
      VERTEX,
      fragment('uniform sampler2D image;', 'texture2D(image, uv).bgra'),
    ]);
    const vertexArray = make.createVertexArrayInfo(program, make.createBufferInfoFromArrays(QUAD));
    const texture = make.createTexture({ src: swatch(['#f00']) });
    release();
    await device.ready();
    return draw(program, { image: texture.value }, null, vertexArray);
  });
  expect(picture).toBe(solid('#00f'));
});

test('what only the GPU can refuse fails with the reason', async ({ page }) => {
  const messages = await page.evaluate(() =>
    Promise.all(
      [
        ({ make }) => make.createProgramInfo([VERTEX, fragment('', 'misspelt')], { name: 'water' }),
        ({ make, copy }) => make.createUniformBlockInfo(copy, 'Lights'),
        ({ make, gl }) => make.createFramebufferInfo([{ internalFormat: gl.RGB9_E5 }]),
      ].map((register) => {
        const scene = open(2, { maxAttempts: 1 });
        register(scene);
        return scene.device.ready().catch((error) => error.message);
      }),
    ),
  );
  expect(messages).toEqual([
    expect.stringMatching(/"water".*'misspelt'/s),
    expect.stringContaining('has no uniform block "Lights"'),
    expect.stringContaining('The framebuffer is incomplete'),
  ]);
});

test('bad input is refused at the call and registers nothing', async ({ page }) => {
  const { messages, level } = await page.evaluate(() => {
    const { device, gl, make, copy, quad } = open(1);
    const messages = [
      () => withTwgl(gl, twgl),
      () => withTwgl(device),
      () => make.createProgramInfo(VERTEX),
      () => make.createProgramInfo([VERTEX, VERTEX], { callback() {} }),
      () => make.createBufferInfoFromArrays({ position: { buffer: gl.createBuffer() } }),
      () => make.createVertexArrayInfo(copy.value, quad),
      () => make.createTexture('sky.png'),
      () => make.createTexture(gl, { src: 'sky.png' }),
      () => make.createTexture({ url: 'sky.png' }),
      () => make.createTexture({ src: 42 }),
      () => make.createFramebufferInfo([{ attachment: gl.createTexture() }]),
      () => make.createFramebufferInfo(undefined, { width: 0 }),
      () => make.createUniformBlockInfo(copy, 'Look'),
    ].map((call) => {
      try {
        call();
      } catch (error) {
        return String(error);
      }
    });
    return { messages, level: device.present() };
  });
  const starts = [
    'withTwgl() needs a device',
    'withTwgl() needs twgl',
    'createProgramInfo() needs [vertex, fragment]',
    'Unknown option "callback"',
    'An existing buffer dies',
    'A program must be a resource',
    'The options must be an object',
    'Leave out gl',
    'Unknown option "url"',
    'Option "src" must be',
    'An attachment must be a resource',
    'Option "width" must be',
    'Uniform blocks need WebGL 2',
  ];
  expect(messages).toEqual(starts.map((start) => expect.stringContaining(`InvalidCallError: ${start}`)));
  expect(level).toBe(0);
});

test("gives a managed WebGL 1 device twgl's extension functions", async ({ page, gpu }) => {
  const before = await page.evaluate(async () => {
    const { createManagedWebGLDevice } = await import('/src/managed/index.ts');
    const { device, make, quad, draw } = open(1, {}, createManagedWebGLDevice);
    const red = make.createProgramInfo([VERTEX, fragment('', 'vec4(1, 0, 0, 1)')]);
    const geometry = make.createVertexArrayInfo(red, quad);
    await device.ready();
    return Object.assign(window, { device, paint: () => draw(red, {}, null, geometry) }).paint();
  });
  await crashAndRecover(page, gpu);
  expect([before, await page.evaluate(() => paint())]).toEqual([solid('#f00'), solid('#f00')]);
});

test('leaves a framebuffer that is bound for reading alone', async ({ page }) => {
  const isKept = await page.evaluate(() => {
    const { gl, make } = open(2);
    const source = gl.createFramebuffer();
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, source);
    return !make.createFramebufferInfo().isLost && gl.getParameter(gl.READ_FRAMEBUFFER_BINDING) === source;
  });
  expect(isKept).toBe(true);
});
