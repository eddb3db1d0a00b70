export { Config, configModule, type ConfigPath } from './config.js';
export { type ConfigSource, fromEnv, fromFile, fromObject } from './sources.js';
export { type ConfigSchema, createConfigToken } from './token.js';
