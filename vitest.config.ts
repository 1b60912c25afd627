import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(`libs/portcullis/src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: {
      'nestjs-portcullis/testing': source('testing/index.ts'),
      'nestjs-portcullis': source('index.ts'),
    },
  },
  test: {
    include: ['libs/**/*.spec.ts', 'test/**/*.spec.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['reflect-metadata'],
    testTimeout: 30_000,
    hookTimeout: 60_000,
  },
});
