import * as own from '../logging/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { injectLogger, loggingModule, memorySink } = oncePerProcess('logging', own);
