import type { Operation, Worth } from '../../libs/portcullis/src/store/store.js';

/** Counts its own runs, so that a call which was lost, repeated or run late shows. */
export const increment: Operation<{ ttl: number; worth?: Worth }, [count: number]> = {
  name: 'increment',
  apply(entry, { ttl, worth = 'counter' }, now) {
    const count = Number(entry?.value ?? 0) + 1;
    return { result: [count], write: { value: `${count}`, expiresAt: entry?.expiresAt ?? now + ttl, worth } };
  },
  lua: `
    local function run(key, input)
      local value, expiresAt = load(key)
      local count = tonumber(value or 0) + 1
      save(key, count, expiresAt or now + input.ttl)
      return { count }
    end`,
};
