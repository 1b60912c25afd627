import { randomInt } from 'node:crypto';
import { Canvas, type Colour } from './canvas.js';
import { GLYPH_HEIGHT, GLYPH_WIDTH, strokesOf, type Point, type Stroke } from './glyphs.js';

// Twice the size at which a page shows it, so that it is sharp on a phone.
const WIDTH = 320;
const HEIGHT = 96;
const MARGIN = 22;

const PAPER: Colour = [244, 245, 248];
const INK: Colour = [36, 48, 84];
const CROSSING_LINES = 2;
const SPECKS = 36;

/** A PNG of the text. All marks share one ink, so that no colour filter lifts the characters off the noise. */
export function drawCaptcha(text: string): Promise<Buffer> {
  const canvas = new Canvas(WIDTH, HEIGHT);
  const warp = randomWarp();
  const cell = (WIDTH - 2 * MARGIN) / text.length;

  text.split('').forEach((character, index) => {
    const place = randomPlacement([MARGIN + cell * (index + 0.5), HEIGHT / 2]);
    const radius = between(2.9, 3.6);
    for (const stroke of strokesOf(character)) canvas.draw(stroke.map(place).map(warp), radius);
  });
  // Thinner than the characters, so that a person never takes a line for the bar of an E.
  for (let line = 0; line < CROSSING_LINES; line++) canvas.draw(crossingLine(), between(1, 1.4));
  for (let speck = 0; speck < SPECKS; speck++) {
    canvas.draw([[between(0, WIDTH), between(0, HEIGHT)]], between(0.8, 1.9));
  }
  return canvas.toPng(PAPER, INK);
}

/** Scales, turns and moves a glyph to about `centre`. */
function randomPlacement([centreX, centreY]: Point): (point: Point) => Point {
  const [scaleX, scaleY] = [between(3.3, 4), between(3.4, 4.1)];
  const [shiftX, shiftY] = [between(-3, 3), between(-7, 7)];
  const angle = between(-0.3, 0.3);
  return ([glyphX, glyphY]) => {
    const x = (glyphX - GLYPH_WIDTH / 2) * scaleX;
    const y = (glyphY - GLYPH_HEIGHT / 2) * scaleY;
    return [
      centreX + shiftX + x * Math.cos(angle) - y * Math.sin(angle),
      centreY + shiftY + x * Math.sin(angle) + y * Math.cos(angle),
    ];
  };
}

function randomWarp(): (point: Point) => Point {
  const [sideways, upwards] = [randomWave(2.2, 75), randomWave(3.5, 110)];
  return ([x, y]) => [x + sideways(y), y + upwards(x)];
}

function crossingLine(): Stroke {
  const wave = randomWave(between(8, 18), between(130, 260));
  const [start, end] = [between(20, HEIGHT - 20), between(20, HEIGHT - 20)];
  const steps = 40;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const x = (WIDTH * step) / steps;
    return [x, start + ((end - start) * step) / steps + wave(x)];
  });
}

function randomWave(amplitude: number, wavelength: number): (at: number) => number {
  const phase = between(0, 1);
  return (at) => amplitude * Math.sin(2 * Math.PI * (at / wavelength + phase));
}

function between(least: number, most: number): number {
  return least + (randomInt(1024) / 1023) * (most - least);
}
