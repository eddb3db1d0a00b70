import * as own from '../integrations/node/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { discoverModules, stopOnSignals } = oncePerProcess('node', own);
