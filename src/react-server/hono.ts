import * as own from '../integrations/hono/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { CurrentRequest, requestScope } = oncePerProcess('hono', own);
