import { crc32, inflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { drawCaptcha } from './draw-captcha.js';
import { ImageCaptcha } from './image-captcha.js';

function chunksOf(png: Buffer) {
  const chunks: Record<string, Buffer> = {};
  for (let at = 8; at < png.length; at += png.readUInt32BE(at) + 12) {
    const end = at + 8 + png.readUInt32BE(at);
    expect(png.readUInt32BE(end)).toBe(crc32(png.subarray(at + 4, end)));
    chunks[png.toString('latin1', at + 4, at + 8)] = png.subarray(at + 8, end);
  }
  return chunks;
}

const fullInk = (png: Buffer) => inflateSync(chunksOf(png).IDAT!).filter((shade) => shade === 7).length;

async function answersOf(captcha: ImageCaptcha) {
  const made = await Promise.all(Array.from({ length: 150 }, () => captcha.create()));
  return made.map(({ answer }) => answer);
}

describe('ImageCaptcha', () => {
  it('gives a PNG that holds pixels and nothing else', async () => {
    const { image, expiresIn } = await new ImageCaptcha().create();
    const [prefix, base64] = image.split(',');
    const chunks = chunksOf(Buffer.from(base64!, 'base64'));

    expect([prefix, expiresIn]).toEqual(['data:image/png;base64', 120]);
    expect(Object.keys(chunks)).toEqual(['IHDR', 'PLTE', 'IDAT', 'IEND']);
    expect(inflateSync(chunks.IDAT!)).toHaveLength((320 + 1) * 96);
  });

  it.each('ACEFHKMNPRTWXY023456789'.split(''))('draws %s in ink, with no font', async (character) => {
    // The lines and specks alone come to about 1,200 pixels.
    expect(fullInk(await drawCaptcha(character.repeat(5)))).toBeGreaterThan(2300);
  });

  it('never draws one text the same way twice', async () => {
    expect((await drawCaptcha('AC347')).equals(await drawCaptcha('AC347'))).toBe(false);
  });

  it('uses five characters, none of which looks like another', async () => {
    const answers = await answersOf(new ImageCaptcha());

    expect(new Set(answers.map(({ length }) => length))).toEqual(new Set([5]));
    expect([...new Set(answers.join(''))].sort().join('')).toBe('34679ACEFHKMNPRTWXY');
  });

  it('can use four digits', async () => {
    const answers = await answersOf(new ImageCaptcha({ length: 4, digitsOnly: true }));
    expect(answers.filter((answer) => !/^\d{4}$/.test(answer))).toEqual([]);
  });

  it.each([
    [{ length: 9 }, 'ImageCaptcha.length: must be a whole number from 4 to 5'],
    [{ ttl: 60 }, 'ImageCaptcha.ttl: 60 has no unit'],
    [{ ttl: '200ms' }, 'ImageCaptcha.ttl: must be at least "1s"'],
    [{ digits: true }, 'ImageCaptcha.digits: unknown option'],
  ])('refuses the options %j', (options, message) => {
    expect(() => new ImageCaptcha(options as never)).toThrow(message);
  });
});
