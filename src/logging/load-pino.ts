import type * as Pino from 'pino';
import { peerFailed, peerTooOld } from '../peers/errors.js';
import { fromApplication } from '../peers/find.js';
import { requireAtRunTime, withRequire } from '../peers/with-require.js';

function requirePino(): unknown {
  try {
    return fromApplication('pino') ?? require('pino');
  } catch (error) {
    try {
      // If pino was not installed when webpack ran, the bundle does not look for it.
      return requireAtRunTime('pino');
    } catch {
      throw peerFailed(error, 'pino', 'portwire/logging');
    }
  }
}

/** @internal */
export function loadPino(): typeof Pino.pino {
  const loaded = withRequire(requirePino) as typeof Pino.pino | { default: typeof Pino.pino };
  // To an ES module bundle, webpack gives an external package as a namespace.
  const pino = typeof loaded === 'function' ? loaded : loaded.default;
  // An older one logs an error among the fields as {}.
  if (parseInt(pino.version) < 7) throw peerTooOld('pino', 'portwire/logging', '7', pino.version);
  return pino;
}
