import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { blocks } from '../../__tests__/docs/support';
import { bin, folderWithPackages, output, ROOT, write } from '../support';

const cwd = folderWithPackages();

const SAM = `Transform: AWS::Serverless-2016-10-31
Globals:
  Function:
    Environment:
      Variables:
        DB__URL: !Sub 'postgres://\${Database.Endpoint.Address}'
Resources:
  Orders:
    Type: AWS::Serverless::Function
    Properties:
      Role: !GetAtt Role.Arn
      Environment:
        Variables:
          API_KEY: !If [IsLive, !Ref LiveKey, !Join ['-', [test, !Ref AWS::Region]]]
  Reports:
    Type: AWS::Serverless::Function
    Properties:
      Handler: reports.handler
  Table:
    Type: AWS::DynamoDB::Table
`;

const KUBERNETES = `kind: Service
metadata: { name: shop }
spec: { ports: [{ port: 80 }] }
---
# Helm leaves empty documents.
---
kind: ConfigMap
metadata: { name: shop }
data: { URL: 'postgres://db' }
---
kind: Secret
metadata: { name: shop }
stringData: { API_KEY: test }
---
kind: Deployment
metadata: { name: shop }
spec:
  template:
    spec:
      containers:
        - name: sidecar
          envFrom: [{ secretRef: { name: outside } }, { configMapRef: { name: shop } }]
        - &app
          name: app
          env: [{ name: API_KEY, valueFrom: { secretKeyRef: { name: outside, key: api } } }]
          envFrom: [{ configMapRef: { name: shop }, prefix: DB__ }]
        - { <<: *app, name: merged }
---
kind: CronJob
metadata: { name: shop }
spec:
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: app
              envFrom: [{ secretRef: { name: shop } }]
`;

const listings = {};
beforeAll(async () => {
  write(cwd, {
    'package.json': { type: 'commonjs' }, // the harder case: it has no top-level await
    'check-variables.ts': blocks.find(({ file }) => file === 'docs/recipes/deployment-variables.md/check-variables.ts')
      .code,
    'template.yaml': SAM,
    'k8s.yaml': KUBERNETES,
    'broken.yaml': `${SAM}Outputs: [`,
    'main.ts': `import { inject } from 'portwire';
      import { createConfigToken } from 'portwire/config';
      import { z } from 'zod';
      const Db = createConfigToken('Db', z.object({ url: z.string(), poolSize: z.number().default(10) }), { path: 'db' });
      if (!process.env.API_KEY) throw new Error('Set API_KEY');
      console.log(inject(Db), process.env.PORT ?? 80, process.env.DEBUG);`,
    'computed.ts': `import { createInjectionToken, inject } from 'portwire';
      console.log(inject(createInjectionToken('Key', { useFactory: () => process.env[process.argv[2]] })));`,
  });
  for (const entry of ['main.ts', 'computed.ts'])
    listings[entry] = await output(
      process.execPath,
      [join(ROOT, 'dist/cli/main.js'), 'env', entry, '--format', 'json'],
      { cwd },
    );
}, 120_000);

const compare = (args, input = listings['main.ts']) =>
  spawnSync(bin('tsx'), ['check-variables.ts', ...args.split(' ')], { cwd, input, encoding: 'utf8' });

test.each([
  ['Globals and tagged values count', 'template.yaml Orders'],
  ['a name that is set elsewhere counts', 'template.yaml Reports API_KEY'],
  ['env and a ConfigMap with a prefix count', 'k8s.yaml Deployment/shop/app'],
  ["YAML's merge keys count", 'k8s.yaml Deployment/shop/merged'],
])('%s', (_, args) => {
  expect(compare(args)).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ["another function's variable does not count", 'template.yaml', 'Reports', ['API_KEY']],
  [
    'nor do another container or a Secret outside the file',
    'k8s.yaml',
    'Deployment/shop/sidecar',
    ['API_KEY', 'DB__URL'],
  ],
  ['a CronJob has its Secret, and not the ConfigMap of that name', 'k8s.yaml', 'CronJob/shop/app', ['DB__URL']],
])('%s', (_, file, target, missing) => {
  const stderr = missing.map((name) => `${target} lacks ${name}.\n`).join('');
  expect(compare(`${file} ${target}`)).toMatchObject({ status: 1, stderr });
});

test.each([
  'template.yaml Order',
  'template.yaml Table',
  'k8s.yaml Deployment/shop/ap',
  'k8s.yaml Service/shop/app',
  'k8s.yaml shop',
])('%s names no function or container, and fails', (args) => {
  expect(compare(args)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`Error: ${args.replace(' ', ' has no ')}.`),
  });
});

test('a list that may be incomplete fails', () => {
  expect(compare('template.yaml Orders', listings['computed.ts'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^computed.ts:2: /),
  });
});

test('a failure of portwire env is not lost in the pipe', () => {
  expect(compare('template.yaml Orders', '').status).toBe(1);
});

test('broken YAML fails', () => {
  expect(compare('broken.yaml Orders')).toMatchObject({ status: 1, stderr: expect.stringContaining('YAMLParseError') });
});
