// Counts the steps that one entry takes. The smallest operations all count, so no product of them can run away.
import { getHeapStatistics } from 'node:v8';

/** Steps that any entry may take, and that each character of its source adds. */
const BASE = 6_000_000;
const PER_CHARACTER = 40;
const MOST = 100_000_000;

/** The shares of the limit after which what is no key is widened early, no more code is followed, and no more branches are compared. */
export const Stage = { DETAIL: 0.03, READING: 0.4, COMPARING: 0.8 } as const;

export class OutOfSteps extends Error {}

let [steps, limit, nextLook] = [0, Infinity, 0];

/** What the entry has had too many of, so that some were left out. */
const exceeded = new Set<string>();

export function restartMeter(characters?: number): void {
  exceeded.clear();
  nextLook = 0;
  [steps, limit] = [0, characters === undefined ? Infinity : Math.min(BASE + PER_CHARACTER * characters, MOST)];
}

/** Throws at the limit, and before the memory runs out. The stages are there so that it seldom comes to that. */
export function step(count = 1): void {
  if ((steps += count) <= nextLook) return;
  nextLook = Math.min(steps + 200_000, limit);
  const { used_heap_size: used, heap_size_limit: most } = getHeapStatistics();
  if (steps > limit || (limit < Infinity && used > most * 0.8)) throw new OutOfSteps();
}

export function isPast(stage: (typeof Stage)[keyof typeof Stage]): boolean {
  return steps > limit * stage;
}

/** Whether `count` is above the cap. If so, the entry gets a note that it has too many of `what`. */
export function exceeds(count: number, cap: number, what: string): boolean {
  if (count > cap) exceeded.add(what);
  return count > cap;
}

/** The first items, with that note if there are more. */
export function capped<T>(items: readonly T[], cap: number, what: string): readonly T[] {
  return exceeds(items.length, cap, what) ? items.slice(0, cap) : items;
}

export function exceededCaps(): string[] {
  return [...exceeded];
}
