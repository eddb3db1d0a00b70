// An application in the shape that Lambda teams write: 30 services, a folder each, names of 40 characters, tokens with
// defaults, and a logger that all use.
const long = (name) => `${name}OfTheWellArchitectedAssessmentReview`.slice(0, 40);
const USE_CASES = ['Start', 'Rescan', 'Export', 'Delete', 'Share', 'Compare', 'Archive', 'Approve'].map(
  (verb) => `${long(`${verb}Findings`).slice(0, 33)}UseCase`,
);
const PORTS = [
  'Assessments',
  'Findings',
  'Organizations',
  'Invoices',
  'Reports',
  'Milestones',
  'Comments',
  'Questions',
  'Workloads',
].map((noun) => `${long(noun).slice(0, 30)}Repository`);
const CLIENTS = ['DynamoDB', 'ObjectStorage', 'StepFunctions', 'Marketplace'].map(
  (name) => `${long(name).slice(0, 34)}Client`,
);
export const SETTINGS = [
  'ASSESSMENTS_TABLE',
  'REPORTS_BUCKET',
  'STATE_MACHINE_ARN',
  'PRODUCT_CODE',
  'ORGANIZATIONS_TABLE',
  'EXPORT_ROLE_NAME',
  'AWS_REGION',
  'LOG_LEVEL',
].map((name) => `${name}_OF_THE_ASSESSMENT_REVIEW_SERVICE`.slice(0, 40));

const ROOT = 'libs/backend/assessment-review/src/lib';
const kebab = (name) => name.replace(/(?<=[a-z])(?=[A-Z])|_/g, '-').toLowerCase();
const folderOf = (name) =>
  `${ROOT}/${USE_CASES.includes(name) ? 'use-cases' : SETTINGS.includes(name) ? 'config' : 'infrastructure'}/${kebab(name)}`;
const importOf = (name) => `import { token${name} } from '@/${folderOf(name)}';`;
const HEAD = `import { createInjectionToken, inject } from 'portwire';`;

function service(name, implementation, needs) {
  const fields = needs.map((need, i) => `private readonly need${i} = inject(token${need});`);
  return [
    `${folderOf(name)}/index.ts`,
    `${HEAD}\n${needs.map(importOf).join('\n')}
    class ${implementation} { ${fields.join('\n')} run() {} }
    export const token${name} = createInjectionToken('${name}', { useClass: ${implementation} });`,
  ];
}

const setting = (name) => [
  `${folderOf(name)}/index.ts`,
  `${HEAD} import { required } from '@/${ROOT}/env';
  export const token${name} = createInjectionToken('${name}', { useFactory: () => required('${name}') });`,
];

const entry = (useCases) => `import { inject } from 'portwire';\n${useCases.map(importOf).join('\n')}
  const useCases = [${useCases.map((name) => `inject(token${name})`)}];
  export const handler = () => useCases.map((useCase) => useCase.run());`;

export const hexagon = Object.fromEntries([
  ['package.json', { portwire: { entries: ['apps/*/handlers/*.ts'] } }],
  ['tsconfig.json', { compilerOptions: { paths: { '@/*': ['./*'] } } }],
  [
    `${ROOT}/env.ts`,
    `export function required(name) { const value = process.env[name]; if (!value) throw new Error(name); return value; }`,
  ],
  ['apps/backend/handlers/all.ts', entry(USE_CASES)],
  ['apps/backend/handlers/start.ts', entry(USE_CASES.slice(0, 1))],
  ...USE_CASES.map((name, i) =>
    service(name, `${name}Impl`, ['Logger', PORTS[i], PORTS[i + 1], ...(i % 3 ? [] : [PORTS[0]])]),
  ),
  ...PORTS.map((name, i) =>
    service(name, `${name.slice(0, 32)}DynamoDB`, [
      'Logger',
      CLIENTS[Math.floor(i / 2.5)],
      ...(i % 2 || i > 7 ? [] : [SETTINGS[i / 2]]),
    ]),
  ),
  ...CLIENTS.map((name, i) => service(name, `Aws${name.slice(3)}`, ['Logger', SETTINGS[6], SETTINGS[4 + (i % 2)]])),
  service('Logger', 'ConsoleLogger', [SETTINGS[7]]),
  ...SETTINGS.map(setting),
]);
