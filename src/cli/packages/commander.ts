// A hook of commander's program runs once, before any action.
import type { Frame } from '../interpreter/frame.js';
import { type Opaque, textOf, unknown, type Value } from '../interpreter/values/values.js';

export function callCommander(
  { name, unread }: Opaque,
  [event, hook, ...rest]: readonly Value[],
  frame: Frame,
): Value | undefined {
  if (!unread || unread.wires === 'any key') return undefined;
  if (name === 'command' && event?.kind === 'literal' && !hook)
    return unknown({ unread: { ...unread, isOfSubcommand: true } });
  const isFirst = name === 'hook' && /^pre(Action|Subcommand)$/.test(String(textOf(event))) && rest.length === 0;
  if (!isFirst || hook?.kind !== 'function' || unread.isOfSubcommand || frame.mode !== 'eager') return undefined;
  frame.run.state.beforeRequests.push({ work: hook, frame });
  return unknown({ unread });
}
