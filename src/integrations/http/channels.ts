// Node's diagnostics channels. They are found without an import, since Hono also runs where there are none.
import type * as Diagnostics from 'node:diagnostics_channel';

const LISTENER = Symbol.for('portwire.listener');

/** @internal */
export function diagnostics(): typeof Diagnostics | undefined {
  const { process: node } = globalThis as { process?: Partial<NodeJS.Process> };
  return node?.getBuiltinModule?.('node:diagnostics_channel');
}

/**
 * @internal The listener takes the place of any that portwire gave this channel before. Jest loads portwire anew for each
 * test file, and a channel would keep each of those files in memory.
 */
export function subscribe(name: string, listener: (message: never, name: never) => void): void {
  const channels = diagnostics();
  if (!channels) return;
  const channel = channels.channel(name) as { [LISTENER]?: Diagnostics.ChannelListener };
  if (channel[LISTENER]) channels.unsubscribe(name, channel[LISTENER]);
  channels.subscribe(name, (channel[LISTENER] = listener as Diagnostics.ChannelListener));
}
