import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { ShadowGenerator } from '@babylonjs/core/Lights/Shadows/shadowGenerator.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { DynamicTexture } from '@babylonjs/core/Materials/Textures/dynamicTexture.js';
import { RenderTargetTexture } from '@babylonjs/core/Materials/Textures/renderTargetTexture.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { MeshBuilder } from '@babylonjs/core/Meshes/meshBuilder.js';
import '@babylonjs/core/Meshes/thinInstanceMesh.js';
import { SharpenPostProcess } from '@babylonjs/core/PostProcesses/sharpenPostProcess.js';
import { Scene } from '@babylonjs/core/scene.js';
import { discard, paintLabel, paintStripes, ring } from './art.js';
import { openEngine } from './babylon-engine.js';

const materialOf = (scene, diffuseTexture) =>
  Object.assign(new StandardMaterial('', scene), { diffuseTexture });

function textureOf(scene, source) {
  const texture = new DynamicTexture('', source, scene, true);
  texture.update();
  return texture;
}

function inFrame(engine, render) {
  engine.beginFrame();
  render();
  engine.endFrame();
}

/** Babylon.js loads and compiles shaders in the background, and skips what is not ready. */
async function until(isReady) {
  while (!isReady()) await new Promise((resolve) => setTimeout(resolve, 10));
}

async function bakeKnot(scene) {
  const stripes = paintStripes();
  const knot = MeshBuilder.CreateTorusKnot('', { radius: 1.6, tube: 0.6, tubularSegments: 8 }, scene);
  knot.material = materialOf(scene, textureOf(scene, stripes));
  const target = new RenderTargetTexture('baked', 64, scene, true);
  target.clearColor = new Color4(0.5, 0.6, 1, 1);
  target.renderList = [knot];
  await until(() => target.isReadyForRendering());
  target.refreshRate = RenderTargetTexture.REFRESHRATE_RENDER_ONCE;
  scene.customRenderTargets.push(target);
  inFrame(scene.getEngine(), () => scene.render());
  knot.dispose(false, true);
  discard(stripes);
  return target;
}

export default async function (canvas, api) {
  const engine = await openEngine(canvas, api, true);
  const scene = new Scene(engine);
  const camera = new TargetCamera('', new Vector3(0, 3.5, -6), scene);
  camera.setTarget(new Vector3(0, 0.5, 0));
  camera.maxZ = 30;
  new HemisphericLight('', Vector3.Up(), scene).intensity = 0.4;
  const sun = new DirectionalLight('', new Vector3(-3, -6, 4), scene);

  const baked = await bakeKnot(scene);
  const cube = MeshBuilder.CreateBox('', { size: 1.6 }, scene);
  cube.position.y = 1;
  cube.material = materialOf(scene, baked);
  const floor = MeshBuilder.CreateGround('', { width: 7, height: 7 }, scene);
  floor.material = materialOf(scene, textureOf(scene, paintLabel('bjs')));
  floor.receiveShadows = true;
  const beads = MeshBuilder.CreateSphere('', { diameter: 0.6, segments: 6 }, scene);
  beads.thinInstanceAdd(ring.map(([x, z]) => Matrix.Translation(x, 0.5, z)));
  const shadows = new ShadowGenerator(128, sun).addShadowCaster(cube).addShadowCaster(beads);
  shadows.usePercentageCloserFiltering = true;
  const sharpen = new SharpenPostProcess('', 1, camera);
  sharpen.samples = 4;
  await scene.whenReadyAsync(true);
  await until(() => sharpen.isReady() && shadows.getShadowMap().isReadyForRendering());

  return (pose) => {
    cube.rotation.y = pose + 0.5;
    beads.rotation.y = -pose / 3;
    inFrame(engine, () => scene.render());
  };
}
