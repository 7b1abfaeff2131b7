import { expect, test } from 'vitest';
import { guessReflection } from './declarations.js';

const uniformsOf = (source) =>
  guessReflection(source, '', new Map()).uniforms.map(({ name, size }) => `${name} ${size}`);

test('lists arrays, structs and arrays of structs as WebGL names them', () => {
  const source = `
    #define LIGHTS 2
    const int TAPS = 3;
    struct Light { highp vec3 tone; float gains[TAPS]; };
    uniform Light lights[LIGHTS];
    uniform mediump mat4 view, bones[4];
    void main() { f(lights[0].tone, lights[1].gains, view, bones); }`;
  expect(uniformsOf(source)).toEqual([
    'lights[0].tone 1',
    'lights[0].gains[0] 3',
    'lights[1].tone 1',
    'lights[1].gains[0] 3',
    'view 1',
    'bones[0] 4',
  ]);
});

test('leaves out what is commented out, switched off or never used', () => {
  const source = `
    #define ON
    /* uniform float a; */ // uniform float b;
    #ifdef ON
    uniform float c;
    #else
    uniform float d;
    #endif
    #ifndef ON
    uniform float e;
    #endif
    uniform float unused;
    void main() { f(a, b, c, d, e); }`;
  expect(uniformsOf(source)).toEqual(['c 1']);
});

test('places attributes around those that have a place, with room for matrices', () => {
  const source = `#version 300 es
    in mat3 turn; layout(location = 1) in vec2 fixed; in vec4 bound; in float last;
    uniform Block { vec4 member; };
    void f(in float parameter) { g(turn, fixed, bound, last, parameter, member); }`;
  const { attributes, blocks, uniforms } = guessReflection(source, '', new Map([['bound', 5]]));
  expect(attributes.map(({ name, location }) => [name, location])).toEqual([
    ['turn', 2],
    ['fixed', 1],
    ['bound', 5],
    ['last', 0],
  ]);
  expect(attributes[0].type).toBe(0x8b5b);
  expect({ blocks, uniforms }).toEqual({ blocks: ['Block'], uniforms: [] });
});
