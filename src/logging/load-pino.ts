import type * as Pino from 'pino';
import { peerFailed, peerTooOld } from '../peers/errors.js';
import { fromApplication } from '../peers/find.js';
import { withRequire } from '../peers/with-require.js';

/** @internal */
export function loadPino(): typeof Pino.pino {
  const loaded = withRequire(() => {
    try {
      return (fromApplication('pino') ?? require('pino')) as typeof Pino.pino | { default: typeof Pino.pino };
    } catch (error) {
      throw peerFailed(error, 'pino', 'portwire/logging');
    }
  });
  // To an ES module bundle, webpack gives an external package as a namespace.
  const pino = typeof loaded === 'function' ? loaded : loaded.default;
  // An older one logs an error among the fields as {}.
  if (parseInt(pino.version) < 7) throw peerTooOld('pino', 'portwire/logging', '7', pino.version);
  return pino;
}
