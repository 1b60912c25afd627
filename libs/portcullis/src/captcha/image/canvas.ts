import { promisify } from 'node:util';
import { crc32, deflate } from 'node:zlib';
import type { Point, Stroke } from './glyphs.js';

export type Colour = readonly [red: number, green: number, blue: number];

/** Shades between paper and ink: enough for smooth edges, and few enough to compress well. */
const SHADES = 8;
const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const PALETTE_OF_BYTES = [8, 3, 0, 0, 0];

/** A picture in one ink, drawn with a round pen. */
export class Canvas {
  /** As PNG wants them: each row is a filter byte, left at zero, then one shade for each pixel. */
  private readonly rows: Uint8Array;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.rows = new Uint8Array((width + 1) * height);
  }

  draw(stroke: Stroke, radius: number): void {
    stroke.forEach((point, index) => this.segment(stroke[index - 1] ?? point, point, radius));
  }

  /** Compression is the slow part, and it runs in the thread pool. */
  async toPng(paper: Colour, ink: Colour): Promise<Buffer> {
    const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, ...PALETTE_OF_BYTES]);
    header.writeUInt32BE(this.width, 0);
    header.writeUInt32BE(this.height, 4);
    const palette = Array.from({ length: SHADES }, (_, shade) => mix(paper, ink, shade / (SHADES - 1)));
    return Buffer.concat([
      SIGNATURE,
      chunk('IHDR', header),
      chunk('PLTE', Buffer.from(palette.flat())),
      chunk('IDAT', await promisify(deflate)(this.rows)),
      chunk('IEND', Buffer.alloc(0)),
    ]);
  }

  /** Shades each pixel by its distance from the segment. */
  private segment([fromX, fromY]: Point, [toX, toY]: Point, radius: number): void {
    const [left, right] = span(fromX, toX, radius, this.width);
    const [top, bottom] = span(fromY, toY, radius, this.height);
    const runX = toX - fromX;
    const runY = toY - fromY;
    const squaredLength = runX * runX + runY * runY || 1;
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const along = clamp(((x - fromX) * runX + (y - fromY) * runY) / squaredLength);
        const offX = x - fromX - along * runX;
        const offY = y - fromY - along * runY;
        const shade = Math.round(clamp(radius + 0.5 - Math.sqrt(offX * offX + offY * offY)) * (SHADES - 1));
        const index = y * (this.width + 1) + 1 + x;
        if (shade > (this.rows[index] ?? 0)) this.rows[index] = shade;
      }
    }
  }
}

function span(from: number, to: number, radius: number, size: number): [first: number, last: number] {
  return [
    Math.max(0, Math.floor(Math.min(from, to) - radius)),
    Math.min(size - 1, Math.ceil(Math.max(from, to) + radius)),
  ];
}

function clamp(share: number): number {
  return share < 0 ? 0 : share > 1 ? 1 : share;
}

function mix(paper: Colour, ink: Colour, share: number): number[] {
  return paper.map((level, channel) => Math.round(level + ((ink[channel] ?? 0) - level) * share));
}

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length, 0);
  bytes.write(type, 4, 'latin1');
  data.copy(bytes, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}
