import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { Injectable } from '@nestjs/common';

export interface Asset {
  type: string;
  content: string;
}

const FOLDER = new URL('browser/', import.meta.url);
const TYPES = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
]);

/** The page's scripts and styles. They are read once, so no request ever names a path on disk. */
@Injectable()
export class PageAssets {
  readonly files = new Map<string, Asset>();
  /** Part of every asset's address, so that browsers may keep them for ever. */
  readonly version: string;

  constructor() {
    for (const name of readdirSync(FOLDER).sort()) {
      const type = TYPES.get(extname(name));
      if (type) this.files.set(name, { type, content: readFileSync(new URL(name, FOLDER), 'utf8') });
    }
    this.version = hash('sha256', JSON.stringify([...this.files])).slice(0, 12);
  }
}
