// A project with the keys A and B, whose files need no imports of their own.
import { folder } from '../support';

export const HEAD = `import { createInjectionToken, inject, register, runInScope } from 'portwire'; import { A, B } from '@/ports';`;
export const BASE = {
  'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
  'ports.ts': `import { createInjectionToken } from 'portwire'; export const A = createInjectionToken('A'), B = createInjectionToken('B');`,
};
export const withHead = (files) =>
  Object.fromEntries(
    Object.entries<any>(files).map(([name, text]) => [name, name.endsWith('.ts') ? `${HEAD} ${text}` : text]),
  );
export const project = (files) => folder({ ...BASE, ...withHead(files) });
export const GIVES_A = 'register(A, { useValue: 1 });';
