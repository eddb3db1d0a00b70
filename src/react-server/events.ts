import * as own from '../events/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { EventBus, defineEvent, listen, memoryEventBus } = oncePerProcess('events', own);
