export type Point = readonly [x: number, y: number];

/** The points that a pen passes through without being lifted. */
export type Stroke = Point[];

export const GLYPH_WIDTH = 10;
export const GLYPH_HEIGHT = 14;

// Pen strokes in a box of 10 by 14, so that no font is needed. As in SVG, M moves, L draws a line and Q a curve.
const PATHS: Record<string, string> = {
  A: 'M0 14 L5 0 L10 14 M1.8 9.5 L8.2 9.5',
  C: 'M9.5 2.5 Q8 0 5.5 0 Q0.5 0 0.5 7 Q0.5 14 5.5 14 Q8 14 9.5 11.5',
  E: 'M9 0 L1 0 L1 14 L9 14 M1 7 L7.5 7',
  F: 'M9 0 L1.5 0 L1.5 14 M1.5 7 L7.5 7',
  H: 'M1 0 L1 14 M9 0 L9 14 M1 7 L9 7',
  K: 'M1 0 L1 14 M9 0 L1 8.5 M4 5.8 L9.5 14',
  M: 'M-0.3 14 L0.3 0 L5 9.5 L9.7 0 L10.3 14',
  N: 'M1 14 L1 0 L9 14 L9 0',
  P: 'M1.5 14 L1.5 0 L5 0 Q9.5 0 9.5 4 Q9.5 8 5 8 L1.5 8',
  R: 'M1 14 L1 0 L5 0 Q9 0 9 3.7 Q9 7.4 5 7.4 L1 7.4 M5 7.4 L9.5 14',
  T: 'M0 0 L10 0 M5 0 L5 14',
  W: 'M-0.8 0 L2 14 L5 4 L8 14 L10.8 0',
  X: 'M0.5 0 L9.5 14 M9.5 0 L0.5 14',
  Y: 'M0 0 L5 7.5 L10 0 M5 7.5 L5 14',
  0: 'M5 0 Q0.8 0 0.8 7 Q0.8 14 5 14 Q9.2 14 9.2 7 Q9.2 0 5 0',
  2: 'M1 3 Q1.8 0 5 0 Q9 0 9 3.7 Q9 6 5.5 9.3 L1 14 L9.5 14',
  3: 'M1.2 2 Q2.5 0 5 0 Q8.6 0 8.6 3.3 Q8.6 6.6 4.3 6.6 Q9.2 6.6 9.2 10.3 Q9.2 14 5 14 Q2 14 0.8 11.8',
  4: 'M7.3 14 L7.3 0 L0 10 L10 10',
  5: 'M8.7 0 L2 0 L1.4 6.3 Q3 5.2 5 5.2 Q9.2 5.2 9.2 9.6 Q9.2 14 4.8 14 Q2 14 0.8 12',
  6: 'M8 0.5 Q0.8 -1 0.8 8.5 Q0.8 14 5 14 Q9.2 14 9.2 9.8 Q9.2 5.8 5.2 5.8 Q2 5.8 0.9 8.8',
  7: 'M0.5 0 L9.5 0 L3.5 14',
  8: 'M5 6.5 Q1.4 6 1.4 3.2 Q1.4 0 5 0 Q8.6 0 8.6 3.2 Q8.6 6 5 6.5 Q0.8 7 0.8 10.4 Q0.8 14 5 14 Q9.2 14 9.2 10.4 Q9.2 7 5 6.5',
  9: 'M2 13.5 Q9.2 15 9.2 5.5 Q9.2 0 5 0 Q0.8 0 0.8 4.2 Q0.8 8.2 4.8 8.2 Q8 8.2 9.1 5.2',
};

/** Lines are cut up like curves, so that they bend when the picture is warped. */
const STEPS = 6;

export function strokesOf(character: string): Stroke[] {
  const path = PATHS[character];
  if (!path) throw new Error(`There is no glyph for "${character}"`);
  return path.split('M').slice(1).map(trace);
}

function trace(subpath: string): Stroke {
  const [start = [], ...moves] = subpath
    .split(/[LQ]/)
    .map((numbers) => numbers.trim().split(' ').map(Number));
  let from: Point = [start[0] ?? 0, start[1] ?? 0];
  const stroke: Stroke = [from];
  // A line is a curve whose control point is its end.
  for (const [controlX = 0, controlY = 0, x = controlX, y = controlY] of moves) {
    for (let step = 1; step <= STEPS; step++) {
      const t = step / STEPS;
      stroke.push([bezier(from[0], controlX, x, t), bezier(from[1], controlY, y, t)]);
    }
    from = [x, y];
  }
  return stroke;
}

function bezier(from: number, control: number, to: number, t: number): number {
  return (1 - t) ** 2 * from + 2 * t * (1 - t) * control + t ** 2 * to;
}
