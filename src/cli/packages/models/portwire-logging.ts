import { defineModule, injectLazy } from 'portwire';
import { Config } from 'portwire/config';
declare const opaque, readSetting;
export const loggingModule = (options) =>
  defineModule({
    name: 'portwire/logging',
    register() {
      opaque(options?.sinks, () => {
        try {
          return options?.fields?.();
        } catch (error) {
          if (error.code !== 'MISSING_PROVIDER') return;
        }
      });
    },
  });
export const injectLogger = () => {
  injectLazy(Config);
  readSetting(['log.level'], 'info');
  return opaque();
};
