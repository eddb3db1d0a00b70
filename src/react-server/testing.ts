import { engine } from './engine.js';

export const { isolate, override, portContract, stubMissing } = engine.testing;
