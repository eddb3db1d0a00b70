import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support';

export const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const manual = readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`);
export const pages = ['README.md', 'CHANGELOG.md', ...manual.filter((name) => name.endsWith('.md'))];
export const blocksOf = (page, language) => [
  ...read(page).matchAll(new RegExp(`^\`\`\`(${language})\\n([^]*?)^\`\`\``, 'gm')),
];

// The tutorial and the guide run in the tutorial's project, and the README's example is a test of this one.
const allBlocks = pages
  .filter((page) => !/^(README|docs\/(getting-started|guide\/))/.test(page))
  .flatMap((page) =>
    blocksOf(page, 'tsx?').map(([, ending, code], index) => {
      const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];
      return { file: `${page}/${name ?? `${index + 1}.${ending}`}`, code, name, isProgram: !name };
    }),
  );
export const quotations = allBlocks.filter(({ name }) => name?.startsWith('examples/'));
export const blocks = allBlocks.filter((block) => !quotations.includes(block));
