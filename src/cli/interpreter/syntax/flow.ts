// How statements are left: by their end, or under some condition by `return`, `throw`, `break` or `continue`.
import { and, type Condition, not, or } from '../../model/conditions.js';
import type { Flow } from '../frame.js';

export const ONWARD: Flow = { returns: false, throws: false, breaks: false, continues: false };

/** Adds the flow of a statement that runs under a condition. */
export function joined(flow: Flow, when: Condition, next: Flow): Flow {
  if (next === ONWARD) return flow;
  const join = (way: keyof Flow): Condition => or(flow[way], and(when, next[way]));
  return { returns: join('returns'), throws: join('throws'), breaks: join('breaks'), continues: join('continues') };
}

export function goesOn({ returns, throws, breaks, continues }: Flow): Condition {
  return not(or(or(returns, throws), or(breaks, continues)));
}
