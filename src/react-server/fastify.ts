import * as own from '../integrations/fastify/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { CurrentRequest, requestScope } = oncePerProcess('fastify', own);
