import { encodeInput, FIRST_RESULT, type Script, type ScriptReply } from './script.js';

/** Calls of one operation that travel in one script call. */
export class Batch {
  readonly keys: string[] = [];
  private readonly inputs: unknown[] = [];
  /** Each call's place in `inputs`, counted from one as Lua does. */
  private readonly picks: number[] = [];
  /** By `performance.now()`. Set when the batch is sent. */
  endsAt = 0;
  isSettled = false;
  private readonly resolvers: ((result: never) => void)[] = [];
  private readonly rejecters: ((error: Error) => void)[] = [];

  constructor(readonly script: Script) {}

  add<Result>(key: string, input: unknown): Promise<Result> {
    // Calls under one rule share one input object, which is then sent and decoded once.
    if (this.inputs.at(-1) !== input) this.inputs.push(input);
    this.picks.push(this.inputs.length);
    this.keys.push(key);
    return new Promise(this.enlist);
  }

  /** The inputs as they end the script's argument. */
  encode(): string {
    const { inputs, picks } = this;
    return inputs.length === 1 ? encodeInput(inputs[0]) : `${encodeInput(inputs)},[${picks.join()}]`;
  }

  /** A call whose result is an error text fails alone. Gives the last such text. */
  resolve(reply: ScriptReply): string | undefined {
    let at = FIRST_RESULT;
    let error: string | undefined;
    this.resolvers.forEach((resolve, index) => {
      const length = reply[at++];
      if (typeof length === 'number') resolve(reply.slice(at, (at += length)) as never);
      else this.rejecters[index]?.(new Error((error = String(length))));
    });
    return error;
  }

  reject(error: Error): void {
    for (const reject of this.rejecters) reject(error);
  }

  private readonly enlist = (resolve: (result: never) => void, reject: (error: Error) => void): void => {
    this.resolvers.push(resolve);
    this.rejecters.push(reject);
  };
}
