import * as own from '../integrations/next/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { requestScope } = oncePerProcess('next', own);
