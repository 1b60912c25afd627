import { ValidationPipe } from '@nestjs/common';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AppConfig } from './config/app-config.js';
import { PUBLIC_FOLDER } from './pages/public-files.js';

/** The app's own set-up. Portcullis needs none of it, though its limits go by the address that Express reports. */
export function setUp(app: NestExpressApplication): void {
  app.set('trust proxy', app.get(AppConfig).proxies);
  app.useGlobalPipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }));
  app.useStaticAssets(PUBLIC_FOLDER, { prefix: '/static', index: false });

  const description = new DocumentBuilder().setTitle('Portcullis reference app').addBearerAuth().build();
  SwaggerModule.setup('docs', app, () => SwaggerModule.createDocument(app, description));
}
