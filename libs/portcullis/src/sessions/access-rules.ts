import { Mark, type Handler } from '../core/marks.js';

export const openness = new Mark<'public' | 'optional'>('@Public or @OptionalAuth');
export const rolesNeeded = new Mark<string[]>('@Roles');
export const permissionsNeeded = new Mark<string[]>('@Permissions');

export type Demand = 'public' | 'optional' | 'required';

/** What a handler asks of its caller's token. The method's word beats the class's. */
export function demandOf({ owner, method }: Handler, methodIsGuarded: boolean): Demand {
  const [own] = openness.on(method);
  const [inherited] = openness.on(owner);
  // A guard on the method would otherwise do nothing in a public class.
  return own ?? (methodIsGuarded && inherited === 'public' ? undefined : inherited) ?? 'required';
}
