export { Config, configModule, type ConfigPath } from './config.js';
export { fromFile, fromFolder } from './file-sources.js';
export { fromFunction } from './function-source.js';
export { type ConfigSource, fromEnv, fromObject } from './sources.js';
export { type ConfigSchema, createConfigToken } from './token.js';
