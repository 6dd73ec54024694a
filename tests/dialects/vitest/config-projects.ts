// Projects whose tests hold only if their config is read as Vitest reads it.

export const spec = (body) => `import { expect, inject, test } from 'vitest';\n${body}\n`;
const checks = (body, top = '') => spec(`${top}\ntest('holds', async () => { ${body} });`);
const neverRuns = spec("test('is left out', () => expect(1).toBe(2));");
const json = JSON.stringify;

/** Each passes with this many tests, in the given versions of Vitest. */
export const projects = {
	'a config in TypeScript, with imports and aliases': {
		tests: 2,
		files: {
			'package.json': '{}',
			'shared/base.ts': `import { defineConfig, configDefaults } from 'vitest/config';
				import { join } from 'node:path';
				export default defineConfig({
					resolve: { alias: { '@': join(__dirname, '../src'), both: '/src/two.ts' } },
					test: { exclude: [...configDefaults.exclude, './checks/e2e/*'], include: ['checks/**/*.check.ts'] },
				});`,
			'limits.json': '{ "limit": 3 }',
			'vite.config.ts': `import { defineConfig, mergeConfig } from 'vitest/config';
				import base from './shared/base';
				import { limit } from './limits.json';
				process.env.FROM_CONFIG = \`\${process.env.VITEST} \${process.env.NODE_ENV}\`;
				export default defineConfig(async ({ mode, command }: any) => mergeConfig(base, {
					define: { LIMIT: limit, HOW: JSON.stringify(command + ' ' + mode) },
					resolve: { alias: [{ find: /^~(.*)/, replacement: new URL('./src/$1', import.meta.url).pathname }] },
					test: { alias: { both: '/src/one.ts' }, setupFiles: 'prepare', includeSource: ['src/*.ts'] },
				}));`,
			'prepare.ts': 'globalThis.prepared = true;',
			'src/one.ts': 'export default 1;',
			'src/two.ts': `export default 2;
				if (import.meta.vitest) import.meta.vitest.test('in source', () => import.meta.vitest.expect(2).toBe(2));`,
			'checks/a.check.ts': checks(
				"expect([one, two, both, LIMIT, HOW, prepared, process.env.FROM_CONFIG]).toEqual([1, 2, 1, 3, 'serve test', true, 'true test']);",
				"import one from '@/one'; import two from '~two'; import both from 'both';",
			),
			'checks/e2e/b.check.ts': neverRuns,
			'c.test.ts': neverRuns,
		},
	},
	'a config in CommonJS, with a root and a dir': {
		tests: 1,
		files: {
			'vitest.config.cjs':
				"module.exports = { test: { projects: [{ root: 'app', test: { dir: 'app/unit', globals: true } }] } };",
			'app/unit/a.test.js': "test('has globals', () => expect(1).toBe(1));",
			'app/b.test.js': neverRuns,
		},
	},
	'variables and .env files': {
		tests: 1,
		files: {
			'.env': 'VITE_A=base\nVITE_B="two words" # why\nSECRET=hidden\nAPP_C=c',
			'.env.test': 'VITE_A=test\r\n',
			'.env.production': 'VITE_A=production',
			'vitest.config.js': `import { loadEnv } from 'vite';
				export default { envPrefix: ['VITE_', 'APP_'], test: { env: { COPY: loadEnv('test', '.', '').SECRET, TZ: 'Asia/Tokyo', PORT: 80 } } };`,
			'a.test.js': checks(`
				expect(import.meta.env).toMatchObject({ VITE_A: 'test', VITE_B: 'two words', APP_C: 'c', COPY: 'hidden', PORT: '80' });
				const { MODE, DEV, PROD, SSR, BASE_URL, NODE_ENV, VITEST, TEST, SECRET } = import.meta.env;
				expect([MODE, DEV, PROD, SSR, BASE_URL, NODE_ENV, VITEST, TEST, SECRET]).toEqual(['test', true, false, true, '/', 'test', 'true', 'true', undefined]);
				expect(new Date(0).getHours()).toBe(9);`),
		},
	},
	'a global set-up': {
		tests: 1,
		output: /up one\n.*up two\n.*down two\n.*down one\n/s,
		versions: [4, 5],
		files: {
			'.env': 'VITE_URL=here',
			'vitest.config.js': `export default { resolve: { alias: { lib: new URL('lib.ts', import.meta.url).pathname } },
				test: { globalSetup: ['./one.ts', './two.js'], provide: { fixed: 1 } } };`,
			'lib.ts': 'export const port: number = 81;',
			'one.ts': `import { port } from 'lib';
				export default (project: any) => {
					console.log('up one');
					project.provide('started', { port, at: new Date(0), names: new Set(['a']) });
					process.env.STARTED = 'yes';
					return () => console.log('down one');
				};`,
			'two.js':
				"export const setup = () => console.log('up two');\nexport const teardown = () => console.log('down two');",
			'a.test.js': checks(
				"expect([inject('fixed'), inject('started'), process.env.STARTED]).toEqual([1, { port: 81, at: new Date(0), names: new Set(['a']) }, 'yes']);",
			),
		},
	},
	'projects in files, in directories and inline': {
		tests: 5,
		files: {
			'vitest.config.js': `export default { define: { ROOT: 1 }, test: { env: { SHARED: 'root' }, globalSetup: './start.js', projects: [
				'packages/*', '!packages/old',
				{ extends: true, test: { name: 'heir', include: ['top.test.js'], env: { WANTED: 'number' } } },
				{ extends: false, test: { name: 'orphan', include: ['top.test.js'], env: { WANTED: 'undefined' } } },
				() => ({ extends: './other.config.js', test: { name: 'adopted', include: ['top.test.js'], env: { WANTED: 'string' } } }),
			] } };`,
			'other.config.js': 'export default { define: { ROOT: \'"text"\' } };',
			'start.js': "export default ({ provide }) => { process.env.STARTED = 'yes'; };",
			'top.test.js': checks('expect(typeof ROOT).toBe(process.env.WANTED);'),
			'packages/api/package.json': json({ name: '@shop/api', type: 'module' }),
			'packages/api/vitest.config.ts': "export default { test: { globals: true, setupFiles: ['./prepare.js'] } };",
			'packages/api/prepare.js': "globalThis.part = 'api';",
			'packages/api/a.test.js':
				"test('api', () => expect([part, process.env.SHARED, process.env.STARTED]).toEqual(['api', 'root', 'yes']));",
			'packages/web/a.test.js': checks(
				'expect([typeof part, typeof ROOT, globalThis.describe]).toEqual(["undefined", "undefined", undefined]);',
			),
			'packages/old/a.test.js': neverRuns,
		},
	},
	'a workspace file': {
		tests: 2,
		versions: [3],
		files: {
			'vitest.workspace.json': json(['libs/*', { test: { name: 'top', include: ['*.test.js'] } }]),
			'a.test.js': checks('expect(1).toBe(1);'),
			'libs/x/b.test.js': checks('expect(1).toBe(1);'),
			'libs/x/dist/b.test.js': neverRuns,
			'other/c.test.js': neverRuns,
		},
	},
	'conditions, and plug-ins that change the config': {
		tests: 1,
		files: {
			'vitest.config.js': `const adds = (name, more) => ({ name, config: (config) => ({ test: { env: { ORDER: (config.test?.env?.ORDER ?? '') + name } } }), ...more });
				export default {
					resolve: { conditions: ['client-only'] },
					ssr: { resolve: { conditions: ['source'] } },
					plugins: [adds('b'), false, { name: 'looks', config: ({ resolve }) => ({ define: { SEEN: resolve.conditions } }) }, Promise.resolve([adds('a', { enforce: 'pre' }), adds('x', { apply: 'build' })])],
				};`,
			'node_modules/dual/package.json': json({
				type: 'module',
				exports: { 'client-only': './no.js', source: './yes.js', default: './no.js' },
			}),
			'node_modules/dual/yes.js': 'export default true;',
			'node_modules/dual/no.js': 'export default false;',
			'node_modules/user/package.json': json({ type: 'module', exports: './index.js' }),
			'node_modules/user/index.js': "export { default } from 'dual';",
			'a.test.js': checks(
				"expect([dual, user, process.env.ORDER]).toEqual([true, true, 'ab']); expect(SEEN).toContain('node');",
				"import dual from 'dual'; import user from 'user';",
			),
		},
	},
	'snapshots in another place, and flags for Node': {
		tests: 1,
		versions: [4, 5],
		files: {
			'vitest.config.js': `export default { test: { execArgv: ['--expose-gc'], update: false,
				resolveSnapshotPath: (path, extension) => path + extension, snapshotSerializers: ['./money.js'] } };`,
			'money.js': "export default { test: (value) => value?.cents, serialize: ({ cents }) => '$' + cents / 100 };",
			'a.test.js.snap': '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[`holds 1`] = `$2`;\n',
			'a.test.js': checks("expect({ cents: 200 }).toMatchSnapshot(); expect(gc).toBeTypeOf('function');"),
		},
		env: { CI: 'true' },
	},
};
