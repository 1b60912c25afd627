import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { StreamableFile } from '@nestjs/common';

export const PUBLIC_FOLDER = fileURLToPath(new URL('public', import.meta.url));

export function page(name: 'home.html' | 'codes.html'): StreamableFile {
  return new StreamableFile(createReadStream(join(PUBLIC_FOLDER, name)), {
    type: 'text/html; charset=utf-8',
  });
}
