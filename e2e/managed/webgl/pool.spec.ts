import { expect } from 'cooplevel/playwright';
import { offerCrashes, test } from './support.js';

test.beforeEach(({ page, gpu }) => offerCrashes(page, gpu));

test('reads nothing back and keeps one frame of a scene that is drawn anew each frame', async ({ page }) => {
  const [early, late] = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open({}, document.body.appendChild(k.newCanvas()));
    k.bindQuad(gl);
    const show = k.shade(gl, 'color = texture(image, at)', 'uniform sampler2D image;');
    const fill = k.shade(gl, 'color = tint');
    const scene = k.renderTarget(gl, 16);
    const stream = k.buffer(gl, gl.ARRAY_BUFFER, 4096, gl.STREAM_DRAW);
    const uses = [];
    for (let frame = 1; frame <= 60; frame++) {
      await k.nextFrame();
      gl.bindFramebuffer(gl.FRAMEBUFFER, scene.framebuffer);
      gl.bindTexture(gl.TEXTURE_2D, null);
      gl.clear(gl.COLOR_BUFFER_BIT);
      for (let index = 0; index < 50; index++) {
        gl.bindBuffer(gl.ARRAY_BUFFER, stream);
        gl.bufferSubData(gl.ARRAY_BUFFER, 0, k.noise(1024, index));
        k.drawQuad(gl, fill, { tint: [frame / 60, index / 50, 0, 1] });
      }
      gl.generateMipmap((gl.bindTexture(gl.TEXTURE_2D, scene.image), gl.TEXTURE_2D));
      // The canvas is never cleared by the app.
      gl.bindFramebuffer(gl.FRAMEBUFFER, null);
      k.drawQuad(gl, show);
      // A wait for the GPU between two frames would make the page look idle.
      gl.getError();
      if (frame === 10 || frame === 60) uses.push(device.memory);
    }
    return uses;
  });
  expect(late).toEqual(early);
  expect(late.checkpoints).toBe(0);
});

test('keeps one copy of what is uploaded, only the current one of a stream, and none of what is deleted', async ({
  page,
}) => {
  const shares = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open();
    const pixels = k.noise(1 << 20);
    const share = () => Math.round((10 * device.memory.retainedBytes) / pixels.length) / 10;
    const image = k.texture(gl);
    gl.texStorage2D(gl.TEXTURE_2D, 10, gl.RGBA8, 512, 512);
    const buffer = k.buffer(gl, gl.ARRAY_BUFFER, pixels);
    for (let frame = 0; frame < 20; frame++) {
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 512, 512, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
      gl.generateMipmap(gl.TEXTURE_2D);
      gl.bufferSubData(gl.ARRAY_BUFFER, 0, pixels);
    }
    const seen = [share()];
    for (let frame = 0; frame < 12; frame++)
      gl.texSubImage2D(gl.TEXTURE_2D, 0, frame, 0, 256, 512, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    gl.generateMipmap(gl.TEXTURE_2D);
    await k.until(() => share() === 2);
    gl.deleteTexture(image);
    gl.deleteBuffer(buffer);
    return [...seen, share(), device.memory.checkpoints];
  });
  expect(shares).toEqual([2, 0, 0]);
});

test('counts the uniforms that are set between an upload and a draw', async ({ page }) => {
  const share = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open();
    k.bindQuad(gl);
    const program = k.shade(gl, 'color = bones[int(at.x * 40.)][0]', 'uniform mat4 bones[50];');
    gl.useProgram(program);
    const [location, bones] = [gl.getUniformLocation(program, 'bones'), new Float32Array(16 * 50)];
    for (let draw = 0; draw < 200; draw++) {
      gl.bufferSubData(gl.ARRAY_BUFFER, 0, new Float32Array(8));
      gl.uniformMatrix4fv(location, false, bones);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
    }
    return device.memory.retainedBytes / (200 * bones.byteLength);
  });
  expect(share).toBeGreaterThan(1);
});

test("names what the budget or contents: 'uploads' left out, and restores the rest", async ({ page }) => {
  const [tight, uploads] = await page.evaluate(async () => {
    const k = await load('managed');
    const scenes = [{ budgetBytes: 100_000 }, { contents: 'uploads' }].map((options) => {
      const { device, gl } = k.open(options);
      const images = [256, 4].map((size) => {
        const image = k.texture(gl);
        gl.texImage2D(
          gl.TEXTURE_2D,
          0,
          gl.RGBA,
          size,
          size,
          0,
          gl.RGBA,
          gl.UNSIGNED_BYTE,
          k.noise(4 * size * size),
        );
        return image;
      });
      images.push(k.renderTarget(gl, 16).image);
      gl.clearBufferfv(gl.COLOR, 0, [1, 0, 1, 1]);
      const look = () => images.map((image) => (k.frame(gl, image), k.read(gl, 4)));
      return { device, gl, look, before: look() };
    });
    await k.until(() => scenes[0].device.memory.retainedBytes < 100_000);
    const reports = await Promise.all([k.once(scenes[0].device, 'restored'), k.survive(scenes[1].device)]);
    return scenes.map(({ gl, look, before }, index) => ({
      isBack: look().map((picture, place) => picture === before[place]),
      notRestored: reports[index].notRestored,
      errors: k.errorsOf(gl),
    }));
  });
  const named = (name, reason) => [{ name, reason: expect.stringContaining(reason) }];
  expect(tight).toEqual({
    isBack: [false, true, true],
    notRestored: named('texture 1 (256x256)', 'budgetBytes'),
    errors: [],
  });
  expect(uploads).toEqual({
    isBack: [true, true, false],
    notRestored: named('texture 3 (16x16)', 'uploads'),
    errors: [],
  });
});

test('starts again after a crash during the replay, and leaves out work that loses the context each time', async ({
  page,
}) => {
  const [once, always] = await page.evaluate(async () => {
    // The pool takes this for the browser's own method.
    const { drawArrays } = WebGL2RenderingContext.prototype;
    let onDraw;
    WebGL2RenderingContext.prototype.drawArrays = function (mode, first, count) {
      onDraw?.(this);
      drawArrays.call(this, mode, first, count);
    };
    const k = await load('managed');
    const { device, gl } = k.open();
    k.bindQuad(gl);
    const { image } = k.renderTarget(gl, 16);
    const program = k.shade(gl, 'color = vec4(at, 0, 1)');
    gl.bindTexture(gl.TEXTURE_2D, image);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 16, 16, gl.RGBA, gl.UNSIGNED_BYTE, k.noise(1024));
    const pictures = { [k.read(gl, 16)]: 'uploaded' };
    gl.viewport(0, 0, 8, 8);
    k.drawQuad(gl, program);
    pictures[k.read(gl, 16)] = 'drawn';
    const outcome = ({ attempts, notRestored }) => ({
      attempts,
      notRestored,
      picture: pictures[k.read(gl, 16)],
    });

    const { crashNow } = await import('/e2e/support/crash-now.js');
    const restored = k.once(device, 'restored');
    const release = k.holdLoss(device);
    onDraw = () => {
      onDraw = undefined;
      const witness = k.newCanvas().getContext('webgl');
      crashNow();
      while (witness.getParameter(gl.SUBPIXEL_BITS));
    };
    release();
    const afterCrash = outcome(await restored);

    const loser = gl.getExtension('WEBGL_lose_context');
    onDraw = () => loser.loseContext();
    return [afterCrash, outcome(await k.survive(device))];
  });
  expect(once).toEqual({ attempts: 2, notRestored: [], picture: 'drawn' });
  const reason = expect.stringContaining('lost the device again');
  expect(always).toEqual({
    attempts: 3,
    notRestored: [{ name: 'texture 1 (16x16)', reason }],
    picture: 'uploaded',
  });
});

test("holds no loss during the app's own reloader against the replay", async ({ page }) => {
  const { report, isSame } = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open();
    k.bindQuad(gl);
    k.renderTarget(gl, 16);
    k.drawQuad(gl, k.shade(gl, 'color = vec4(at, 0, 1)'));
    const before = k.read(gl, 16);
    const loser = gl.getExtension('WEBGL_lose_context');
    device.register({ create: () => [2, 3].includes(device.generation) && loser.loseContext() });
    return { report: await k.survive(device), isSame: k.read(gl, 16) === before };
  });
  expect(report).toMatchObject({ attempts: 3, notRestored: [] });
  expect(isSame).toBe(true);
});

test('takes no checkpoint from a GPU that crashed during the readback', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const k = await load('managed');
    const { checkpointAll, losingBy } = await load('harness');
    const scenes = [1, 2].map((version) => {
      const { device, gl } = k.open({ version });
      k.bindQuad(gl);
      k.renderTarget(gl, 16);
      const paint = () => k.drawQuad(gl, k.shade(gl, 'color = vec4(at, 0, 1)'));
      return { device, gl, paint };
    });
    // The first of its kind is checked in other ways too.
    await Promise.all(scenes.map(({ gl, paint }) => (paint(), checkpointAll(gl.canvas))));
    const before = scenes.map(({ gl, paint }) => (paint(), k.read(gl, 16)));
    const restored = Promise.all(scenes.map(({ device }) => k.once(device, 'restored')));
    await losingBy(crashSoon)();
    for (const { gl } of scenes) checkpointAll(gl.canvas, true);
    await restored;
    return { before, after: scenes.map(({ gl }) => k.read(gl, 16)) };
  });
  expect(seen.before).not.toContain('blank');
  expect(seen.after).toEqual(seen.before);
});

test('answers a read of pixels during the outage with an error, and says so', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open();
    const pixel = Uint8Array.of(1, 2, 3, 4);
    let errors;
    device.addEventListener('lost', () => {
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      errors = k.errorsOf(gl);
    });
    const { notRestored } = await k.survive(device);
    return { pixel: [...pixel], errors, names: notRestored.map(({ name }) => name) };
  });
  expect(seen).toEqual({ pixel: [1, 2, 3, 4], errors: [0x502], names: ['readPixels()'] });
});

test('ends a loop that waits for a link during the outage', async ({ page }) => {
  const polls = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open();
    const COMPLETION_STATUS_KHR = 0x91b1;
    let polls = 0;
    device.addEventListener('lost', () => {
      const program = gl.createProgram();
      gl.linkProgram(program);
      while (polls < 1e6 && !gl.getProgramParameter(program, COMPLETION_STATUS_KHR)) polls++;
    });
    await k.survive(device);
    return polls;
  });
  expect(polls).toBe(10_000);
});

test('gives a blank bitmap of a canvas during the outage, and says so', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open({}, new OffscreenCanvas(16, 8));
    const take = () => (gl.clear(gl.COLOR_BUFFER_BIT), gl.canvas.transferToImageBitmap());
    gl.clearColor(1, 0, 0, 1);
    let bitmap;
    device.addEventListener('lost', () => (bitmap = take()));
    const { notRestored } = await k.survive(device);
    return [bitmap.width, bitmap.height, k.read(gl, 8), notRestored.map(({ name }) => name)];
  });
  expect(seen).toEqual([16, 8, 'blank', ['transferToImageBitmap()']]);
});

for (const moment of ['early in a long task', 'just after the loss']) {
  test(`names a blank that a dead 2D canvas gave ${moment}`, async ({ page }) => {
    const seen = await page.evaluate(async (isEarly) => {
      const k = await load('managed');
      const { crashNow } = await import('/e2e/support/crash-now.js');
      const { device, gl } = k.open();
      const context = k.newCanvas(300).getContext('2d');
      const image = k.texture(gl);
      const upload = () =>
        gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, context.canvas);
      context.fillRect(0, 0, 300, 300);
      upload();
      await k.pause(200);
      const restored = k.once(device, 'restored');
      crashNow();
      if (isEarly) {
        upload();
        for (const end = performance.now() + 300; performance.now() < end;);
      } else device.addEventListener('lost', upload);
      return [(await restored).notRestored.map(({ name }) => name), k.sample(gl, image)];
    }, moment.startsWith('early'));
    expect(seen).toEqual([['texture 1 (300x300)'], 'blank']);
  });
}

test('refuses what it cannot manage, and leaves the canvas and its handles usable when disposed', async ({
  page,
}) => {
  const seen = await page.evaluate(async () => {
    const k = await load('managed');
    const refusal = (...args) => {
      try {
        k.createManagedWebGLDevice(...args);
      } catch (error) {
        return error.message;
      }
    };
    const untouched = k.newCanvas();
    const { device, gl } = k.open();
    const refusals = [
      refusal(gl),
      refusal(gl.canvas),
      refusal(untouched, { budgetBytes: -1 }),
      refusal(untouched, { verison: 2 }),
    ];
    k.bindQuad(gl);
    const program = k.shade(gl, 'color = tint');
    await k.loseDevice(device);
    await device.ready();
    device.dispose();
    k.drawQuad(gl, program, { tint: [1, 1, 0, 1] });
    return {
      refusals,
      isUntouched: !!untouched.getContext('2d'),
      picture: k.read(gl, 1),
      errors: k.errorsOf(gl),
      bytes: device.memory.retainedBytes,
    };
  });
  const saying = (...words) => words.map((word) => expect.stringContaining(word));
  expect(seen).toEqual({
    refusals: saying('needs a canvas', 'managed already', 'budgetBytes', 'Unknown option "verison"'),
    isUntouched: true,
    picture: expect.not.stringContaining('blank'),
    errors: [],
    bytes: 0,
  });
});

test('says so when a buffer is read after a crash that has not been signalled yet', async ({ page }) => {
  const names = await page.evaluate(async () => {
    const k = await load('managed');
    const { losingBy } = await load('harness');
    const { device, gl } = k.open();
    k.buffer(gl, gl.PIXEL_PACK_BUFFER, 4, gl.STREAM_READ);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, 0);
    const restored = k.once(device, 'restored');
    await losingBy(crashSoon)();
    k.readBuffer(gl, gl.PIXEL_PACK_BUFFER);
    return (await restored).notRestored.map(({ name }) => name);
  });
  expect(names).toEqual(['getBufferSubData()']);
});

test('names an upload from a translucent canvas that is not premultiplied', async ({ page }) => {
  const names = await page.evaluate(async () => {
    const k = await load('managed');
    const { device, gl } = k.open();
    const source = k.open({ attributes: { premultipliedAlpha: false } }).gl;
    const images = [1, 0].map((alpha) => {
      source.clearBufferfv(gl.COLOR, 0, [1, 0, 0, alpha]);
      const image = k.texture(gl);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source.canvas);
      return image;
    });
    const { notRestored } = await k.survive(device);
    return images.every((image) => gl.isTexture(image)) && notRestored.map(({ name }) => name);
  });
  expect(names).toEqual(['texture 2 (16x16)']);
});

test("leaves Object.prototype alone when another script's extension is a plain object", async ({ page }) => {
  const isUntouched = await page.evaluate(async () => {
    const { toString } = Object.prototype;
    const { prototype } = WebGL2RenderingContext;
    const { getExtension } = prototype;
    prototype.getExtension = function (name) {
      return name === 'fake' ? { SOME_CONSTANT: 1 } : getExtension.call(this, name);
    };
    const { gl } = (await load('managed')).open();
    return gl.getExtension('fake').SOME_CONSTANT && Object.prototype.toString === toString;
  });
  expect(isUntouched).toBe(true);
});
