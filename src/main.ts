import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { AppModule } from './app.module.js';
import { AppConfig } from './config/app-config.js';
import { setUp } from './set-up.js';
import { welcome } from './welcome.js';

const app = await NestFactory.create<NestExpressApplication>(AppModule, { logger: ['error', 'warn'] });
const config = app.get(AppConfig);
setUp(app);
app.enableShutdownHooks();
await app.listen(config.port, config.host);
console.log(welcome(await app.getUrl(), config));
