// Follows the page "Getting started" to the letter, in an empty folder, with the packed package. Then runs the guide there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { blocksOf, pages } from '../../__tests__/docs/support';
import { exec, folder, ROOT, write } from '../support';
import { pack } from './support';

const page = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');
const blocks = [...page.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, text]) => ({ language, text }));

const cwd = folder();
const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', NO_COLOR: '1' };

test('each command of the tutorial does what the page shows after it', async () => {
  const tarball = await pack();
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

test("the guide's examples compile and pass in that project", async () => {
  const examples = pages.filter((name) => name.startsWith('docs/guide/')).flatMap((name) => blocksOf(name, 'ts'));
  const files = Object.fromEntries(examples.map(([, , text]) => [/^\/\/ (\S+)\n/.exec(text)[1], text]));
  write(cwd, files);
  const suites = Object.keys(files).filter((name) => name.endsWith('.test.ts')).length + 1;
  expect(await exec('bash', ['-ec', 'exec 2>&1; npx tsc; npm test'], { cwd, env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Test Suites: ${suites} passed`),
  });
}, 400_000);
