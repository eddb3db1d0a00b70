import { PortwireError } from 'portwire';

/**
 * What to throw when an optional peer did not load. The `require` itself must stand in the caller's own `try`: only
 * then does a bundler accept that the package may be absent.
 */
export function peerFailed(cause: unknown, name: string, user: string, flags = ''): unknown {
  const { code, message } = Object(cause) as { code?: string; message?: string };
  if (code !== 'MODULE_NOT_FOUND' || !message?.includes(`'${name}'`)) return cause;
  return new PortwireError(
    'INVALID_COMPOSITION',
    `${user} needs the package ${name}.\nInstall it: npm install ${flags}${name}`,
    { cause },
  );
}
