// These three entry points import the engine's files and not the package, so all must come from the same bundle.
import * as index from '../index.js';
import * as testing from '../testing/index.js';
import * as tsyringe from '../tsyringe.js';
import { oncePerProcess } from './once-per-process.js';

export const engine = oncePerProcess('engine', { index, testing, tsyringe });
