import * as PIXI from 'pixi.js';
import { discard, paintStripes, ring } from './art.js';

function bakeBadge(renderer) {
  const stripes = paintStripes();
  const inputs = new PIXI.Container();
  inputs.addChild(new PIXI.Sprite(PIXI.Texture.from(stripes)));
  inputs.addChild(new PIXI.Graphics().star(32, 32, 5, 26).fill(0xffffff).stroke({ width: 3, color: 0 }));
  const target = PIXI.RenderTexture.create({ width: 64, height: 64, antialias: true });
  renderer.render({ container: inputs, target });
  inputs.destroy({ children: true, texture: true, textureSource: true, context: true });
  discard(stripes);
  return target;
}

export default async function (canvas, api) {
  const { width, height } = canvas;
  const app = new PIXI.Application();
  const look = { antialias: true, background: 0x203050 };
  await app.init({ canvas, width, height, ...look, preference: api, autoStart: false });

  const texture = bakeBadge(app.renderer);
  const badge = new PIXI.Sprite({ texture, anchor: 0.5, x: 96, y: 72 });
  const tiles = new PIXI.TilingSprite({ texture, width, height, tileScale: { x: 0.4, y: 0.4 } });
  tiles.mask = new PIXI.Graphics().circle(20, 130, 50).fill(0xffffff);
  const glow = new PIXI.Graphics().roundRect(140, 90, 40, 40, 8).fill(0x40ff90);
  glow.filters = [new PIXI.BlurFilter({ strength: 4, quality: 2 })];
  const title = new PIXI.Text({ text: 'pixi', x: 4, style: { fill: 0xffffff, fontSize: 22 } });
  const score = new PIXI.Text({ text: '', x: 150, style: { fill: 0xffd040, fontSize: 22 } });
  const sparks = new PIXI.ParticleContainer({ x: 96, y: 72 });
  for (const [x, y] of ring) {
    sparks.addParticle(new PIXI.Particle({ texture, x: x * 24, y: y * 24, scaleX: 0.15, scaleY: 0.15 }));
  }
  app.stage.addChild(tiles, tiles.mask, glow, badge, sparks, title, score);

  return (pose) => {
    badge.rotation = pose + 0.3;
    sparks.rotation = -pose;
    tiles.tilePosition.x = pose * 9;
    score.text = String(Math.floor(pose * 4));
    app.render();
  };
}
