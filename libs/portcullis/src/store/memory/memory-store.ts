import { MINUTE, SECOND } from '../../core/duration.js';
import { Option } from '../../core/option.js';
import type { Entry, Store, StoreConnection, StoreSettings, Worth } from '../store.js';

export interface MemoryStoreOptions {
  /** Default 200,000. */
  maxKeys?: number;
}

/** Keeps state in this process, within a fixed number of keys. */
export class MemoryStore implements Store {
  private readonly maxKeys: number;
  /** Each map lists its keys from the least recently written. */
  private readonly shelves: Record<Worth, Map<string, Entry>> = {
    counter: new Map(),
    record: new Map(),
    kept: new Map(),
  };
  private sweptAt = 0;

  constructor(options?: MemoryStoreOptions) {
    this.maxKeys = new Option(options, 'MemoryStore')
      .fields('maxKeys')
      .maxKeys.or(200_000)
      .integer(10, 10_000_000);
  }

  /** The number of keys held, some of which may have expired. */
  get size(): number {
    return this.shelves.counter.size + this.shelves.record.size + this.shelves.kept.size;
  }

  connect({ clock = Date }: StoreSettings): StoreConnection {
    const sweeper = setInterval(() => this.sweep(clock.now()), MINUTE).unref();
    return {
      run: async (operation, key, input) => {
        const now = clock.now();
        const { result, write } = operation.apply(this.read(key, now), input, now);
        if (write) this.write(key, write, now);
        return result;
      },
      close: async () => clearInterval(sweeper),
    };
  }

  private read(key: string, now: number): Entry | undefined {
    const { counter, record, kept } = this.shelves;
    const entry = counter.get(key) ?? record.get(key) ?? kept.get(key);
    return entry && entry.expiresAt > now ? entry : undefined;
  }

  private write(key: string, entry: Entry & { worth: Worth }, now: number): void {
    const { counter, record, kept } = this.shelves;
    const existed = counter.delete(key) || record.delete(key) || kept.delete(key);
    if (entry.expiresAt <= now) return;
    if (!existed && this.size >= this.maxKeys) this.makeRoom(now);
    this.shelves[entry.worth].set(key, entry);
  }

  private makeRoom(now: number): void {
    if (now - this.sweptAt >= SECOND) this.sweep(now);
    if (this.size < this.maxKeys) return;

    // Counters go first, but keep a tenth of the room: with none, each new one would push out the last.
    const { counter, record } = this.shelves;
    const shelf = counter.size > this.maxKeys / 10 || record.size === 0 ? counter : record;
    if (shelf.size === 0)
      throw new Error(`the memory store is full of live locks and sessions (${this.maxKeys} keys)`);

    // Several at a time, because finding a map's first key gets slower with each one deleted before it.
    let surplus = Math.ceil(shelf.size / 100);
    for (const key of shelf.keys()) {
      if (surplus-- === 0) break;
      shelf.delete(key);
    }
  }

  private sweep(now: number): void {
    this.sweptAt = now;
    for (const shelf of Object.values(this.shelves)) {
      for (const [key, { expiresAt }] of shelf) if (expiresAt <= now) shelf.delete(key);
    }
  }
}
