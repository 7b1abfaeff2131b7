import * as pc from 'playcanvas';
import { discard, paintLabel, paintStripes, ring } from './art.js';

function add(app, type, options, position = [0, 0, 0]) {
  const entity = new pc.Entity();
  entity.addComponent(type, options);
  entity.setPosition(...position);
  app.root.addChild(entity);
  return entity;
}

function material(properties) {
  const made = Object.assign(new pc.StandardMaterial(), properties);
  made.update();
  return made;
}

function textureOf(device, source) {
  const texture = new pc.Texture(device, { width: 64, height: 64, format: pc.PIXELFORMAT_SRGBA8 });
  texture.setSource(source);
  return texture;
}

function renderFrame(app) {
  app.update(0);
  app.render();
}

function bakeTorus(app) {
  const device = app.graphicsDevice;
  const colorBuffer = new pc.Texture(device, { width: 64, height: 64, format: pc.PIXELFORMAT_SRGBA8 });
  const renderTarget = new pc.RenderTarget({ colorBuffer, depth: true });
  const stripes = paintStripes();
  const emissiveMap = textureOf(device, stripes);
  const unlit = material({ emissiveMap, emissive: pc.Color.WHITE, useLighting: false });
  const torus = add(app, 'render', { type: 'torus', material: unlit });
  const camera = add(app, 'camera', { renderTarget, clearColor: new pc.Color(0.5, 0.6, 1) }, [0, 1.2, 0.6]);
  camera.lookAt(0, 0, 0);
  renderFrame(app);
  for (const input of [torus, camera, unlit, emissiveMap, renderTarget]) input.destroy();
  discard(stripes);
  return colorBuffer;
}

function addBeads(app) {
  const device = app.graphicsDevice;
  const beads = add(app, 'render', { type: 'sphere', material: material({ diffuse: pc.Color.CYAN }) });
  const size = new pc.Vec3(0.6, 0.6, 0.6);
  const place = ([x, z]) => [...new pc.Mat4().setTRS(new pc.Vec3(x, 0.5, z), pc.Quat.IDENTITY, size).data];
  const format = pc.VertexFormat.getDefaultInstancingFormat(device);
  const data = new Float32Array(ring.flatMap(place));
  beads.render.meshInstances[0].setInstancing(new pc.VertexBuffer(device, format, ring.length, { data }));
  return beads;
}

export default async function (canvas, api) {
  const { width, height } = canvas;
  const deviceTypes = [api === 'webgl' ? pc.DEVICETYPE_WEBGL2 : pc.DEVICETYPE_WEBGPU];
  const graphicsDevice = await pc.createGraphicsDevice(canvas, { deviceTypes });
  const app = new pc.Application(canvas, { graphicsDevice });
  app.setCanvasResolution(pc.RESOLUTION_FIXED, width, height);
  app.scene.ambientLight = new pc.Color(0.3, 0.3, 0.3);

  const diffuseMap = bakeTorus(app);
  const cube = add(app, 'render', { type: 'box', material: material({ diffuseMap }) }, [0, 1, 0]);
  cube.setLocalScale(1.6, 1.6, 1.6);
  const label = material({ diffuseMap: textureOf(graphicsDevice, paintLabel('play')) });
  add(app, 'render', { type: 'plane', material: label }).setLocalScale(7, 1, 7);
  const beads = addBeads(app);
  const shadows = { castShadows: true, shadowResolution: 128, shadowDistance: 12, normalOffsetBias: 0.2 };
  add(app, 'light', { type: 'directional', shadowBias: 0.3, ...shadows }).setEulerAngles(40, 35, 0);
  const eye = add(app, 'camera', { clearColor: new pc.Color(0.1, 0.2, 0.3) }, [0, 3.5, 6]);
  eye.lookAt(0, 0.5, 0);

  const effects = new pc.CameraFrame(app, eye.camera);
  effects.rendering.samples = 4;
  effects.vignette.intensity = 0.6;
  Object.assign(effects.bloom, { intensity: 0.03, blurLevel: 2 });
  effects.update();

  return (pose) => {
    cube.setEulerAngles(0, 30 + pose * 50, 0);
    beads.setEulerAngles(0, pose * -20, 0);
    renderFrame(app);
  };
}
