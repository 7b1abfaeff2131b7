import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { RawTexture } from '@babylonjs/core/Materials/Textures/rawTexture.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { Scene } from '@babylonjs/core/scene.js';
import { openEngine } from '../../e2e/engines/scenes/babylon-engine.ts';
import { MATERIALS, MESHES, noisePixels, placeOf, SHAPES, TEXTURE_SIZE } from './crowd.js';

function createMaterial(scene, index) {
  const pixels = noisePixels(TEXTURE_SIZE, index);
  const diffuseTexture = RawTexture.CreateRGBATexture(pixels, TEXTURE_SIZE, TEXTURE_SIZE, scene, false);
  return Object.assign(new StandardMaterial('', scene), { diffuseTexture });
}

export async function createCrowd(canvas, api) {
  const engine = await openEngine(canvas, api, false);
  const scene = new Scene(engine);
  new TargetCamera('', new Vector3(0, 0, -3), scene);
  new DirectionalLight('', Vector3.Forward(), scene);

  const shapes = Array.from({ length: SHAPES }, (_, index) =>
    CreateBox('', { depth: 0.3 + index / 10 }, scene),
  );
  const materials = Array.from({ length: MATERIALS }, (_, index) => createMaterial(scene, index));
  const crowd = Array.from({ length: MESHES }, (_, index) => {
    const { x, y, size } = placeOf(index, MESHES);
    const mesh = shapes[index] ?? shapes[index % SHAPES].clone();
    mesh.position.set(x, y, 0);
    mesh.scaling.setAll(size);
    mesh.material = materials[index % MATERIALS];
    return mesh;
  });
  await scene.whenReadyAsync();

  return {
    loop(poseNow, afterFrame) {
      engine.onEndFrameObservable.add(afterFrame);
      engine.runRenderLoop(() => {
        const pose = poseNow();
        crowd.forEach((mesh, index) => mesh.rotation.set(pose + index, pose, 0));
        scene.render();
      });
    },
  };
}
