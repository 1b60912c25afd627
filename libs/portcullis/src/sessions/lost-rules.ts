import { Injectable } from '@nestjs/common';
import { HandlerIndex } from '../core/handler-index.js';
import type { HandlerDecorator, Mark } from '../core/marks.js';

const WRITTEN = Symbol('written');

interface WrittenRule {
  host: object;
  name: string | symbol;
  mark: Mark<string[]>;
  names: string[];
}

/** Like `mark.decorate`, and notes the rule on the class too, where no other decorator can take it away. */
export function decorateTraceably(
  mark: Mark<string[]>,
  names: string[],
  equip: (target: object) => void,
): HandlerDecorator {
  const decorate = mark.decorate(names, equip) as (...target: unknown[]) => void;
  return (host: object, name?: string | symbol, descriptor?: PropertyDescriptor): void => {
    decorate(host, name, descriptor);
    if (name !== undefined)
      Reflect.defineMetadata(WRITTEN, [...writtenOn(host), { host, name, mark, names }], host);
  };
}

/** A decorator that wraps a method and copies none of its metadata would leave the route open without a word. */
@Injectable()
export class LostRules {
  constructor({ handlers }: HandlerIndex) {
    for (const owner of new Set(handlers.map((handler) => handler.owner))) {
      for (const { host, name, mark, names } of writtenOn(owner.prototype as object)) {
        if (mark.on(Reflect.get(host, name) as object).includes(names)) continue;
        throw new Error(
          `${owner.name}.${String(name)}: another decorator replaces the method, and ${mark.decorator} is lost with it; ` +
            `write ${mark.decorator} above that decorator`,
        );
      }
    }
  }
}

function writtenOn(prototype: object): WrittenRule[] {
  return (Reflect.getMetadata(WRITTEN, prototype) ?? []) as WrittenRule[];
}
