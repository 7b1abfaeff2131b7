import * as THREE from 'three';
import { RoomEnvironment } from 'three/addons/environments/RoomEnvironment.js';
import { EffectComposer } from 'three/addons/postprocessing/EffectComposer.js';
import { OutputPass } from 'three/addons/postprocessing/OutputPass.js';
import { RenderPass } from 'three/addons/postprocessing/RenderPass.js';
import { ShaderPass } from 'three/addons/postprocessing/ShaderPass.js';
import { VignetteShader } from 'three/addons/shaders/VignetteShader.js';
import { pass, screenUV } from 'three/tsl';
import { PMREMGenerator, RenderPipeline, WebGPURenderer } from 'three/webgpu';
import { discard, paintLabel, paintStripes, ring } from './art.js';

const renderers = {
  webgl(canvas, scene, camera) {
    const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
    const options = { samples: 4, type: THREE.HalfFloatType };
    const target = new THREE.WebGLRenderTarget(canvas.width, canvas.height, options);
    const composer = new EffectComposer(renderer, target);
    composer.addPass(new RenderPass(scene, camera));
    composer.addPass(new ShaderPass(VignetteShader));
    composer.addPass(new OutputPass());
    return { renderer, effects: composer, prefilter: new THREE.PMREMGenerator(renderer) };
  },
  async webgpu(canvas, scene, camera) {
    const renderer = await new WebGPURenderer({ canvas, antialias: true }).init();
    const effects = new RenderPipeline(renderer);
    effects.outputNode = pass(scene, camera).mul(screenUV.distance(0.5).oneMinus());
    return { renderer, effects, prefilter: new PMREMGenerator(renderer) };
  },
};

function bakeKnot(renderer) {
  const target = new THREE.WebGLRenderTarget(64, 64);
  const map = new THREE.CanvasTexture(paintStripes());
  const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(1, 0.4, 48), new THREE.MeshBasicMaterial({ map }));
  const scene = new THREE.Scene().add(knot);
  scene.background = new THREE.Color(0x80a0ff);
  renderer.setRenderTarget(target);
  renderer.render(scene, new THREE.OrthographicCamera(-2, 2, 2, -2, -2, 2));
  renderer.setRenderTarget(null);
  for (const input of [map, knot.geometry, knot.material]) input.dispose();
  discard(map.image);
  return target.texture;
}

function bakeEnvironment(prefilter) {
  const room = new RoomEnvironment();
  const { texture } = prefilter.fromScene(room, 0, 0.1, 100, { size: 16 });
  room.dispose();
  prefilter.dispose();
  return texture;
}

export default async function (canvas, api) {
  const scene = new THREE.Scene();
  const camera = new THREE.PerspectiveCamera(45, canvas.width / canvas.height, 0.5, 30);
  camera.position.set(0, 3.5, 6);
  camera.lookAt(0, 0.5, 0);
  const { renderer, effects, prefilter } = await renderers[api](canvas, scene, camera);
  renderer.shadowMap.enabled = true;

  const sun = new THREE.DirectionalLight(0xffffff, 2.5);
  sun.position.set(3, 6, 4);
  sun.shadow.mapSize.set(128, 128);
  const matte = (options) => new THREE.MeshLambertMaterial(options);
  const cube = new THREE.Mesh(new THREE.BoxGeometry(1.6, 1.6, 1.6), matte({ map: bakeKnot(renderer) }));
  cube.position.y = 1;
  const label = new THREE.CanvasTexture(paintLabel('three'));
  const floor = new THREE.Mesh(new THREE.PlaneGeometry(7, 7).rotateX(-Math.PI / 2), matte({ map: label }));
  const metal = new THREE.MeshStandardMaterial({ metalness: 1, roughness: 0.3 });
  metal.envMap = bakeEnvironment(prefilter);
  const beads = new THREE.InstancedMesh(new THREE.SphereGeometry(0.3, 12, 8), metal, ring.length);
  sun.castShadow = cube.castShadow = beads.castShadow = floor.receiveShadow = true;
  beads.frustumCulled = false;
  scene.background = new THREE.Color(0x203050);
  scene.add(sun, new THREE.AmbientLight(0xffffff, 0.5), cube, floor, beads);

  const place = new THREE.Matrix4();
  return (pose) => {
    cube.rotation.y = pose + 0.5;
    ring.forEach(([x, z], at) =>
      beads.setMatrixAt(at, place.setPosition(x, 0.7 + Math.sin(pose + at) / 3, z)),
    );
    beads.instanceMatrix.needsUpdate = true;
    effects.render();
  };
}
