import { join } from 'node:path';
import { exec, folder, ROOT } from '../support';

export const MAIN = join(ROOT, 'dist/cli/main.js');
export const portwire = (cwd, args, env = {}) => exec(process.execPath, [MAIN, ...args], { cwd, env });

export async function check(cwd, ...args) {
  const { code, stdout, stderr } = await portwire(cwd, ['check', ...args, '--format', 'json']);
  if (code === 2) throw new Error(stderr);
  return { code, ...JSON.parse(stdout) };
}

export const brief = ({ file, line, severity, code, path }) =>
  `${file}:${line} ${severity} ${code} ${path.join(' > ')}`.trim();

/** The findings that the files announce, each on its own line, as `//! error MISSING_PROVIDER A > B`. */
export function announced(files) {
  return Object.entries<any>(files)
    .filter(([, text]) => typeof text === 'string')
    .flatMap(([file, text]) =>
      text.split('\n').flatMap((line, index) =>
        line
          .split('//!')
          .slice(1)
          .map((finding) => `${file}:${index + 1} ${finding.trim()}`),
      ),
    )
    .sort();
}

/** Names that Mermaid, HTML, a terminal or a CI runner might take for something else. */
export const HOSTILE_NAMES = [
  'a "quoted" [name] {x} (y)',
  '</script><img src=x onerror="window.hacked=1"><!--',
  '`**bold**` #quot; &amp; %%{init: {}}%% end',
  'two\n::error::lines \u001b[31m 100% ##[error]',
];

export function hostileProject() {
  const tokens = HOSTILE_NAMES.map((name, i) => `const k${i} = createInjectionToken(${JSON.stringify(name)});`);
  return folder({
    'main.ts': `import { createInjectionToken, inject, register, start } from 'portwire';
      ${tokens.join('\n')}
      await start({ modules: [{ name: ${JSON.stringify(HOSTILE_NAMES[1])}, register() {
        register(k0, { useFactory: () => inject(k1) });
        register(k1, { useFactory: () => inject(k2) });
        register(k2, { useFactory: () => inject(k3) });
      } }] });
      inject(k0);`,
  });
}
