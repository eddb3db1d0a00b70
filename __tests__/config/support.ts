import { join } from 'node:path';
import { inspect } from 'node:util';
import { defineCompositionRoot, inject, reset } from 'portwire';
import { Config, configModule, createConfigToken, fromEnv, fromFile } from 'portwire/config';
import { folder } from '../support';

export function configure(...sources) {
  reset();
  defineCompositionRoot({ modules: [configModule({ sources })] }).register();
  return inject(Config);
}
export const env = (variables, prefix?) => fromEnv({ env: variables, prefix });
export const file = (name, content, options?) => fromFile(join(folder({ [name]: content }), name), options);
export const everything = (error) => inspect(error, { depth: 10, showHidden: true });

/** What a schema makes of these sources. */
export function read(schema, ...sources): any {
  configure(...sources);
  return inject(createConfigToken('Settings', schema));
}
