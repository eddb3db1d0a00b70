import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../support';
import { blocksOf, pages, quotations, read } from './support';

test.each(quotations)('$file is a quotation from that file', ({ name, code }) => {
  expect(read(name)).toContain(code.replace(/.*\n/, ''));
});

test.each(pages)('the links of %s lead somewhere, also in the installed package', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#\s]*)#?([^)\s]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(ROOT, target)) || !/^(docs\/|README|CHANGELOG|LICENSE)/.test(target)) return true;
    return (
      anchor &&
      ![...read(target).matchAll(/^#+ (.*)/gm)].some(
        ([, title]) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-') === anchor,
      )
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the manual and the changelog name the version of the package', () => {
  const { version } = JSON.parse(read('package.json'));
  const tarballs = pages.flatMap((page) => read(page).match(/portwire-[\d.]+tgz/g) ?? []);
  expect(new Set(tarballs)).toEqual(new Set([`portwire-${version}.tgz`]));
  expect(/^## (?!Unreleased)(.*)/m.exec(read('CHANGELOG.md'))[1]).toBe(version);
});

const inReadme = (language) => blocksOf('README.md', language)[0][2];

test("the README's example is the real one", () => {
  expect(inReadme('ts')).toBe(read('examples/quickstart.test.ts'));
});

test('the index leads to each page', () => {
  const index = read('docs/README.md');
  const inManual = pages.filter((page) => /^docs\/(?!README)/.test(page));
  expect(inManual.filter((page) => !index.includes(`](${page.slice('docs/'.length)})`))).toEqual([]);
});
