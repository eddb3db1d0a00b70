// The errors for a package that a feature needs, and that is missing or too old.
import { PortwireError } from 'portwire';

const IN_A_WORKSPACE = 'If your application has it already, see "Workspaces" in portwire/docs/reference/installing.md.';

/**
 * What to throw when a package did not load. The `require` itself must stand in the caller's own `try`: only then does
 * a bundler accept that the package may be absent.
 */
export function peerFailed(cause: unknown, name: string, user: string, flags = ''): unknown {
  const { code, message } = Object(cause) as { code?: string; message?: string };
  // The second form is that of Yarn's Plug'n'Play.
  const isAbout = message?.includes(`'${name}'`) || message?.includes(`tried to access ${name},`);
  if (code !== 'MODULE_NOT_FOUND' || !isAbout) return cause;
  return new PortwireError(
    'INVALID_COMPOSITION',
    `${user} needs the package ${name}.\nInstall it: npm install ${flags}${name}${flags ? '' : `\n${IN_A_WORKSPACE}`}`,
    { cause },
  );
}

export function peerTooOld(name: string, user: string, needed: string, found: string): PortwireError {
  return new PortwireError(
    'INVALID_COMPOSITION',
    `${user} needs ${name} ${needed} or later, and found ${found}.\nUpgrade it: npm install ${name}@latest\n${IN_A_WORKSPACE}`,
  );
}
