import { Injectable, type Type } from '@nestjs/common';
import { METHOD_METADATA } from '@nestjs/common/constants.js';
import { MetadataScanner, ModulesContainer } from '@nestjs/core';
import { Mark, type Handler } from './marks.js';

/** What Nest's own decorators leave on a method that it will call through guards and interceptors. */
const HANDLER_METADATA = [
  METHOD_METADATA,
  'graphql:resolver_type',
  'graphql:resolve_property',
  'graphql:resolve_reference',
  'websockets:message_mapping',
  'microservices:pattern',
];

/** Every handler of the app, for checks at start-up. It refuses a decorator that Nest would never act on. */
@Injectable()
export class HandlerIndex {
  readonly handlers: Handler[];

  constructor(modules: ModulesContainer) {
    const classes = [...modules.values()]
      .flatMap((module) => [...module.controllers.values(), ...module.providers.values()])
      .map(({ metatype }) => metatype as Type | null | undefined)
      .filter((type): type is Type => typeof type === 'function' && type.prototype !== undefined);
    this.handlers = [...new Set(classes)].flatMap(handlersOf);
  }
}

export function nameOf({ owner, method }: Handler): string {
  return `${owner.name}.${(method as { name: string }).name}`;
}

function handlersOf(owner: Type): Handler[] {
  const prototype = owner.prototype as Record<string, object>;
  const handlers: Handler[] = [];
  for (const name of new MetadataScanner().getAllMethodNames(prototype)) {
    const method = prototype[name] as object;
    if (HANDLER_METADATA.some((key) => Reflect.hasMetadata(key, method))) handlers.push({ owner, method });
    else refuseMarks(method, `${owner.name}.${name}`);
  }
  if (handlers.length === 0 && !Reflect.hasMetadata('__controller__', owner)) refuseMarks(owner, owner.name);
  return handlers;
}

function refuseMarks(target: object, name: string): void {
  const mark = Mark.all.find((candidate) => candidate.on(target).length > 0);
  if (!mark) return;
  throw new Error(
    `${name}: ${mark.decorator} acts only on a route, a resolver or a gateway message; ` +
      'in other code, call RateLimitService, LockoutService or the like',
  );
}
