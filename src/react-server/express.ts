import * as own from '../integrations/express/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { CurrentRequest, requestScope } = oncePerProcess('express', own);
