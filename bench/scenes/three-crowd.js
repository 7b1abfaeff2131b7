import * as THREE from 'three';
import { WebGPURenderer } from 'three/webgpu';
import { MATERIALS, MESHES, noisePixels, placeOf, SHAPES, TEXTURE_SIZE } from './crowd.js';

async function openRenderer(canvas, api, native) {
  if (api === 'webgl') return new THREE.WebGLRenderer({ canvas, context: native });
  const renderer = await new WebGPURenderer({ canvas, device: native }).init();
  if (!renderer.backend.isWebGPUBackend) throw new Error('three.js fell back to WebGL.');
  return renderer;
}

function createMaterial(_, index) {
  const map = new THREE.DataTexture(noisePixels(TEXTURE_SIZE, index), TEXTURE_SIZE, TEXTURE_SIZE);
  map.needsUpdate = true;
  return new THREE.MeshLambertMaterial({ map });
}

/** One draw call a mesh. `native` is a context or device to use in place of the renderer's own. */
export async function createCrowd(canvas, api, { meshes = MESHES, shadows = false, native } = {}) {
  const renderer = await openRenderer(canvas, api, native);
  const camera = new THREE.PerspectiveCamera(40, 1, 1, 10).translateZ(3);
  const sun = new THREE.DirectionalLight(0xffffff, 3).translateZ(2);
  const scene = new THREE.Scene().add(sun);
  scene.background = new THREE.Color(0x102030);
  renderer.shadowMap.enabled = sun.castShadow = shadows;
  sun.shadow.mapSize.set(32, 32);

  const shapes = Array.from({ length: SHAPES }, (_, index) => new THREE.BoxGeometry(1, 1, 0.3 + index / 10));
  const materials = Array.from({ length: MATERIALS }, createMaterial);
  const crowd = Array.from({ length: meshes }, (_, index) => {
    const { x, y, size } = placeOf(index, meshes);
    const mesh = new THREE.Mesh(shapes[index % SHAPES], materials[index % MATERIALS]);
    mesh.position.set(x, y, 0);
    mesh.scale.setScalar(size);
    mesh.castShadow = mesh.receiveShadow = shadows;
    return mesh;
  });
  scene.add(...crowd);

  function draw(pose) {
    crowd.forEach((mesh, index) => mesh.rotation.set(pose + index, pose, 0));
    renderer.render(scene, camera);
  }

  function loop(poseNow, afterFrame) {
    renderer.setAnimationLoop(() => {
      draw(poseNow());
      afterFrame?.();
    });
  }

  draw(0);
  return { draw, loop };
}
