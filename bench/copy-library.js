// Installs the built library as a user would get it. PORTCULLIS_DIST names another build to measure.
import { cpSync, rmSync } from 'node:fs';

const installed = 'node_modules/nestjs-portcullis';

rmSync(installed, { recursive: true, force: true });
cpSync(process.env.PORTCULLIS_DIST ?? '../dist', `${installed}/dist`, { recursive: true });
cpSync('../package.json', `${installed}/package.json`);
