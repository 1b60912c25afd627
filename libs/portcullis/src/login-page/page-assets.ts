import { hash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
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
    if (!existsSync(FOLDER)) {
      throw new Error(
        'loginPage: its scripts are missing; if you bundle your app, leave nestjs-portcullis external',
      );
    }
    for (const name of readdirSync(FOLDER).sort()) {
      const type = TYPES.get(extname(name));
      if (type) this.files.set(name, { type, content: readFileSync(new URL(name, FOLDER), 'utf8') });
    }
    this.version = hash('sha256', JSON.stringify([...this.files])).slice(0, 12);
  }
}
