import { Mark } from '../core/marks.js';

export const openness = new Mark<'public' | 'optional'>('@Public or @OptionalAuth');
export const rolesNeeded = new Mark<string[]>('@Roles');
export const permissionsNeeded = new Mark<string[]>('@Permissions');
export const userWanted = new Mark<true>('@CurrentUser');

/** What a handler asks of its caller's token. */
export type Demand = 'public' | 'optional' | 'required';
