// Follows the page "Getting started" to the letter, in an empty folder, with the packed package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, folder, ROOT, write } from '../support';
import { pack } from './support';

const page = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');
const blocks = [...page.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, text]) => ({ language, text }));

test('each command of the tutorial does what the page shows after it', async () => {
  const tarball = await pack();
  const cwd = folder();
  const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', NO_COLOR: '1' };
  for (const [index, { language, text }] of blocks.entries()) {
    if (language === 'text') continue;
    if (language !== 'sh') {
      write(cwd, { [/^\/\/ (\S+)\n/.exec(text)[1]]: text });
      continue;
    }
    const shown = blocks[index + 1]?.language === 'text' ? blocks[index + 1].text : '';
    const commands = `exec 2>&1\n${text.replace(/\/path\/to\/\S+/, tarball)}`;
    expect(await exec('bash', ['-ec', commands], { cwd, env })).toMatchObject({
      code: shown.includes('Faults found') ? 1 : 0,
      stdout: expect.stringContaining(shown),
    });
  }
  expect(readFileSync(join(cwd, 'dist/root.js'), 'utf8')).toContain('ConsoleMailer');
}, 400_000);
