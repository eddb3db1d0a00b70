import { createInjectionToken, defineModule, register } from 'portwire';
declare const addSource, createOwnToken, opaque, parseSettings, readSchema, readSetting;
const view = (start) => ({
  ...opaque(),
  get(path, fallback) {
    readSetting([...start, path], fallback);
    return opaque(...start, path, fallback);
  },
  scope: (path) => view([...start, path]),
});
export const Config = createOwnToken('Config', { useFactory: () => view([]) });
export const createConfigToken = (name, schema, options) =>
  createInjectionToken(name, {
    useFactory: () => parseSettings(schema, readSchema([options?.path], schema)),
    deps: [Config],
  });
export const fromEnv = (options) => ({ prefix: options?.env ? undefined : (options?.prefix ?? '') });
export const fromFile = () => ({});
export const fromObject = fromFile;
export const fromFolder = fromFile;
export const fromFunction = (_, read) => ({ read });
export const configModule = (options) =>
  defineModule({
    name: 'portwire/config',
    requires: [Config],
    register() {
      register(Config, {
        useFactory() {
          for (const source of options?.sources ?? [fromEnv()]) {
            addSource(source.prefix);
            source.read?.();
          }
          return view([]);
        },
      });
    },
  });
