// Makes docs/reference/api.md from the doc comments of the built declarations. Without --update, only compares it.
import { readFileSync, writeFileSync } from 'node:fs';
import { format } from 'prettier';
import ts from 'typescript';

const PAGE = 'docs/reference/api.md';
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(manifest.exports).filter(([, { types }]) => types);
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  { module: ts.ModuleKind.Node16, types: [] },
);
const checker = program.getTypeChecker();

/** The first sentence of its comment. Of a function's overloads, the general one has the longest. */
function summaryOf(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const comments = symbol.declarations.flatMap((declaration) => ts.getJSDocCommentsAndTags(declaration));
  const [longest] = comments.sort((a, b) => b.getWidth() - a.getWidth());
  const text = ts.getTextOfJSDocComment(longest?.comment);
  if (!text) throw new Error(`${exported.name} has no doc comment.`);
  return text.replace(/\s+/g, ' ').split(/(?<=\.) (?=[A-Z`])/)[0];
}

const sections = entries.map(([entry, { types }]) => {
  const names = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
  const lines = names
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .map((one) => `- \`${one.name}\`: ${summaryOf(one)}`);
  return `## portwire${entry.slice(1)}\n\n${lines.join('\n')}`;
});
const head = '# Every public name\n\nEach line begins the doc comment that your editor shows in full.';
const page = await format([head, ...sections].join('\n\n'), { parser: 'markdown', ...manifest.prettier });

if (process.argv.includes('--update')) writeFileSync(PAGE, page);
else if (readFileSync(PAGE, 'utf8') !== page) throw new Error(`${PAGE} is out of date. Run: npm run api -- --update`);
