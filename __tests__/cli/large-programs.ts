// What the tests of the checker's limits build their programs from.

export const HEAD = `import { createInjectionToken, defineModule, inject, register, start } from 'portwire';
  const [A, B] = ['A', 'B'].map((name) => createInjectionToken(name)); declare const input: any;\n`;
export const times = (count, text, separator = '\n') =>
  Array.from({ length: count }, (_, i) => text(i)).join(separator);
