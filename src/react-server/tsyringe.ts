import { engine } from './engine.js';

export const { getTsyringeContainer } = engine.tsyringe;
