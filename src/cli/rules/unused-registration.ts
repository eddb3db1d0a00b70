import { graded } from './codes.js';
import type { Finding } from './finding.js';
import type { Reach } from '../model/reach.js';

export interface Usage {
  readonly finding: Finding;
  readonly isUsed: boolean;
}

/** Each registration, with whether anything here may inject it. A warning needs all entries of a run to agree. */
export function usage(reach: Reach): Usage[] {
  const demanded = reach.demandedKeys();
  return [...reach.registrations.keys()].flatMap((key) =>
    reach.registrationsOf(key, 'register', 'contribute').map(({ place: site }) => ({
      isUsed:
        demanded.has(key) ||
        reach.hidesInjections ||
        reach.hidesRegistrations ||
        reach.handedOver.has(key) ||
        reach.questioned.has(key) ||
        key.kind === 'external',
      finding: {
        ...graded('UNUSED_REGISTRATION'),
        message: `${key.name} is registered, and no entry injects it.`,
        remedy: 'Remove the registration, or check the entry that uses it in the same run.',
        site,
        path: [key.name],
        keys: [],
      },
    })),
  );
}
