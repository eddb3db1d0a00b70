import type { Reach } from '../model/reach.js';
import { graded } from './codes.js';
import type { Usage } from './unused-registration.js';

/** Each `decorate`, with whether its key may have a provider here. A warning needs all entries of a run to agree. */
export function decoratorUsage(reach: Reach): Usage[] {
  // One that is injected with no provider has an error already.
  const demanded = new Set([...reach.demands.keys()].flatMap(({ key, optional }) => (optional ? [] : key)));
  return [...reach.decorations.values()].flat().flatMap(({ key, place: site }) =>
    key
      ? {
          isUsed:
            demanded.has(key) ||
            !!key.multi ||
            key.kind === 'external' ||
            reach.providersOf(key).length > 0 ||
            reach.mayBeRegisteredUnseen(key),
          finding: {
            ...graded('UNUSED_DECORATOR'),
            message: `${key.name} is decorated, and has no provider in any entry.`,
            remedy: 'Decorate the key that is registered, or remove this.',
            site,
            path: [key.name],
            keys: [],
          },
        }
      : [],
  );
}
