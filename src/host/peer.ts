import { PortwireError } from 'portwire';

/** Loads an optional peer. `load` must name the package itself, so that bundlers can see it. */
export function peer<T>(name: string, user: string, load: () => T, flag?: string): T {
  try {
    return load();
  } catch (cause) {
    const { code, message } = Object(cause) as { code?: string; message?: string };
    if (code !== 'MODULE_NOT_FOUND' || !message?.includes(`'${name}'`)) throw cause;
    throw new PortwireError(
      'INVALID_COMPOSITION',
      `${user} needs the package ${name}.\nInstall it: npm install ${flag ? `${flag} ` : ''}${name}`,
      { cause },
    );
  }
}
