import { parseArgs } from 'node:util';

export interface Settings {
  groups: string[];
  rounds: number;
  roundMs: number;
  /** How many addresses, users and tokens the load is spread over. */
  clients: number;
  /** No round makes more requests than this. */
  mostPerRound: number;
  profile: boolean;
  check: boolean;
}

const usage = (groups: string[]): string => `Usage: npm run bench -- [group...] [options]

Groups (default: all): ${groups.join(', ')}

  --rounds N     rounds for each contender (default 13)
  --round-ms N   length of a round (default 400)
  --profile      write a CPU profile of each of our processes, and list its hottest functions
  --check        only check that each scenario works, with a few hundred requests`;

export function readSettings(groups: string[]): Settings {
  try {
    return parse(groups);
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${usage(groups)}`);
    process.exit(2);
  }
}

function parse(groups: string[]): Settings {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: 'string' },
      'round-ms': { type: 'string' },
      profile: { type: 'boolean' },
      check: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) {
    console.log(usage(groups));
    process.exit(0);
  }
  const unknown = positionals.find((name) => !groups.includes(name));
  if (unknown !== undefined) throw new Error(`There is no group "${unknown}".`);

  const { check = false, profile = false } = values;
  return {
    groups: positionals.length > 0 ? positionals : groups,
    rounds: wholeNumber('--rounds', values.rounds ?? (check ? '1' : '13'), 1000),
    roundMs: wholeNumber('--round-ms', values['round-ms'] ?? '400', 10_000),
    clients: check ? 40 : 10_000,
    mostPerRound: check ? 100 : 2_000_000,
    profile,
    check,
  };
}

function wholeNumber(option: string, text: string, most: number): number {
  const value = Number(text);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new Error(`${option} must be a whole number from 1 to ${most}.`);
}
