import * as own from '../integrations/lambda/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { LambdaContext, LambdaEvent, createHandler } = oncePerProcess('lambda', own);
