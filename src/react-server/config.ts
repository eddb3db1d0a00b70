import * as own from '../config/index.js';
import { oncePerProcess } from './once-per-process.js';

export const { Config, configModule, createConfigToken, fromEnv, fromFile, fromFolder, fromFunction, fromObject } =
  oncePerProcess('config', own);
