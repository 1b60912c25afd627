import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  applyDecorators,
  Controller,
  Get,
  Module,
  type INestApplication,
  type ModuleMetadata,
  type Type,
} from '@nestjs/common';
import { NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
import { sendEach, type HttpTarget } from '../harness/http-load.js';
import { get, perClient } from './clients.js';
import type { Platform, Setup } from './contender.js';

export interface NestApp {
  app: INestApplication;
  port: number;
}

/** The one route that every contender serves, under its own decorators. */
export function route(...decorators: MethodDecorator[]): Type {
  @Controller()
  class HelloController {
    @Get()
    @applyDecorators(...decorators)
    hello(): object {
      return { hello: 'world' };
    }
  }
  return HelloController;
}

export async function listen(metadata: ModuleMetadata, platform: Platform = 'fastify'): Promise<NestApp> {
  @Module(metadata)
  class AppModule {}

  const app = await NestFactory.create(AppModule, await adapterFor(platform), { logger: ['error', 'warn'] });
  await app.listen(0, '127.0.0.1');
  return { app, port: ((app.getHttpServer() as Server).address() as AddressInfo).port };
}

/** Load on a limited route. To be refused, each client first uses up a limit of one. */
export async function limited(port: number, { clients, refused }: Setup): Promise<HttpTarget> {
  const allowed = { port, requests: perClient(clients, get), status: 200 };
  if (!refused) return allowed;
  await sendEach(allowed);
  return { ...allowed, status: 429 };
}

/** Load on a guarded route, once it has shown that it refuses a made-up credential. */
export async function guarded(port: number, header: string, credentials: string[]): Promise<HttpTarget> {
  await sendEach({ port, requests: [get(0, `${header}made-up`)], status: 401 });
  return {
    port,
    requests: credentials.map((credential, client) => get(client, header + credential)),
    status: 200,
  };
}

// Clients differ by X-Forwarded-For, as they do behind a load balancer.
async function adapterFor(platform: Platform): Promise<AbstractHttpAdapter> {
  if (platform === 'fastify') {
    const { FastifyAdapter } = await import('@nestjs/platform-fastify');
    return new FastifyAdapter({ trustProxy: true });
  }
  const { ExpressAdapter } = await import('@nestjs/platform-express');
  const adapter = new ExpressAdapter();
  adapter.set('trust proxy', true);
  return adapter;
}
