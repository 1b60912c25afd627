import { hash } from 'node:crypto';
import { FOREVER } from '../../core/duration.js';

/** An operation's Lua twin, wrapped so that one call runs it for many keys. */
export interface Script {
  source: string;
  sha: string;
}

/** `results` is missing when the call arrived after its deadline. A result that is text is that call's error. */
export type ScriptReply = [serial: number, serverTime: number, results?: unknown[]];

/** Gives back its one argument. It takes a key so that a cluster sends it to that key's node. */
export const ECHO = 'return tonumber(ARGV[1])';

/** A script's ARGV[1]. Half a surrogate pair is replaced, or Lua would refuse the whole batch as bad JSON. */
export function encodeCall(
  call: [serial: number, deadline: number, testTime: number, inputs: unknown[], picks: number[]],
): string {
  const json = JSON.stringify(call);
  if (!json.includes('\\ud')) return json;
  return json.replace(/\\\\|\\ud[89a-f]../g, (escape) => (escape === '\\\\' ? escape : '\uFFFD'));
}

/**
 * KEYS     one for each call
 * ARGV[1]  JSON: [serial, deadline, a test's time or 0, the distinct inputs, each call's index among them]
 * Result   a ScriptReply
 */
export function scriptFor(twin: string): Script {
  const source = `
    local serial, deadline, testTime, inputs, picks = unpack(cjson.decode(ARGV[1]))
    local time = redis.call('TIME')
    local serverTime = time[1] * 1000 + math.floor(time[2] / 1000)
    if serverTime > deadline then return { serial, serverTime } end

    local now = testTime > 0 and testTime or serverTime
    local FOREVER = ${FOREVER}

    local function load(key)
      local expiresAt = redis.call('PEXPIRETIME', key)
      if expiresAt == -1 then expiresAt = FOREVER end
      if expiresAt <= now then return nil end
      return redis.call('GET', key) or nil, expiresAt
    end

    local function save(key, value, expiresAt)
      if expiresAt <= now then redis.call('DEL', key)
      elseif expiresAt >= FOREVER then redis.call('SET', key, value)
      else redis.call('SET', key, value, 'PXAT', string.format('%d', expiresAt)) end
    end
    ${twin}

    local results = {}
    for index = 1, #KEYS do
      local ok, result = pcall(run, KEYS[index], inputs[picks[index]])
      if ok then results[index] = result
      else results[index] = type(result) == 'table' and result.err or tostring(result) end
    end
    return { serial, serverTime, results }`;
  return { source, sha: hash('sha1', source) };
}
