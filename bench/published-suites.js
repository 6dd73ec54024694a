// npm packages that ship their tests, and what each needs besides: the config and tools that its tarball leaves out.

const asModule = (config) => `export default ${JSON.stringify(config)};\n`;
const testingLibrary = [
	'react@18.3.1',
	'react-dom@18.3.1',
	'@testing-library/react@16.3.3',
	'@testing-library/dom@10.4.2',
];
const zodSources = { conditions: ['@zod/source', 'default'] };

/** `without` lists files that need a network, another tool or the package's monorepo, or that fail under their own runner. */
export const suites = [
	{
		name: 'zod@4.6.7',
		runner: 'vitest@5.1.2',
		install: ['@seriousme/openapi-schema-validator@2.4.1', '@web-std/file@3.0.3'],
		without: /\/(redos|polyfill-collision|treeshake)\.test\.ts$/,
		files: {
			'vitest.config.mjs': asModule({
				resolve: zodSources,
				ssr: { resolve: zodSources },
				test: { include: ['src/**/*.test.ts'] },
			}),
		},
	},
	{
		name: 'react-calendar@5.1.0',
		runner: 'vitest@5.1.2',
		install: [...testingLibrary, 'happy-dom@21.0.4', '@testing-library/jest-dom@7.0.1'],
		files: {
			'vitest.config.mjs': asModule({
				test: { include: ['src/**/*.spec.{ts,tsx}'], environment: 'happy-dom', setupFiles: 'prepare.js' },
			}),
			'prepare.js': `import { afterEach } from 'vitest';
				import { cleanup } from '@testing-library/react';
				import '@testing-library/jest-dom/vitest';
				afterEach(() => void cleanup());`,
		},
	},
	{
		name: '@tldraw/editor@4.1.2',
		runner: 'vitest@5.1.2',
		install: [...testingLibrary, 'jsdom@31.0.1', 'fake-indexeddb@6.2.2'],
		without: /\/(TextManager|FontManager|TLLocalSyncClient)\.test\.ts$/,
		files: {
			'vitest.config.mjs': asModule({
				oxc: { decorator: { legacy: true } },
				define: {
					TLDRAW_LIBRARY_NAME: '"@tldraw/editor"',
					TLDRAW_LIBRARY_VERSION: '"4.1.2"',
					TLDRAW_LIBRARY_MODULES: '"esm"',
				},
				test: {
					include: ['src/**/*.test.{ts,tsx}'],
					globals: true,
					environment: 'jsdom',
					setupFiles: ['fake-indexeddb/auto', './browser.mjs'],
				},
			}),
			// What jsdom lacks, and a `fetch` that keeps the licence check at home.
			'browser.mjs': `const nothing = () => {};
				const listens = { addEventListener: nothing, removeEventListener: nothing };
				Object.assign(globalThis, {
					fetch: async () => new Response(),
					matchMedia: () => ({ ...listens, matches: false }),
					ResizeObserver: class { observe = nothing; unobserve = nothing; disconnect = nothing; },
				});
				for (const verb of ['has', 'set', 'release']) Element.prototype[verb + 'PointerCapture'] = () => false;
				document.fonts = Object.assign(new Set(), listens, { ready: Promise.resolve() });`,
			'tsconfig.json': JSON.stringify({
				compilerOptions: { target: 'es2022', jsx: 'react-jsx', experimentalDecorators: true },
			}),
		},
	},
	{
		name: 'comment-parser@1.4.1',
		runner: 'jest@30.5.2',
		install: ['@swc/jest@0.2.39', '@swc/core@1.16.31'],
		files: {
			'jest.config.cjs': `module.exports = ${JSON.stringify({
				roots: ['tests'],
				// Jest's instrumenter cannot parse one of the helpers.
				coveragePathIgnorePatterns: ['/node_modules/', '/tests/'],
				transform: { '\\.ts$': '@swc/jest' },
				moduleNameMapper: { '^(\\..*)\\.js$': '$1' },
			})};`,
		},
	},
	{
		// Jest 30 refuses its matcher aliases and the header of its snapshots.
		name: '@redocly/openapi-core@1.25.0',
		runner: 'jest@29.7.0',
		install: ['jest-environment-jsdom@29.7.0', 'ts-jest@29.2.5', 'typescript@5.5.4', 'outdent@0.8.0'],
		without: /\/(config\/.*(load|config-resolvers)|media-type-examples-override)\.test\.ts(\.snap)?$/,
		files: {
			'jest.config.json': JSON.stringify({
				testMatch: ['<rootDir>/src/**/*.test.ts'],
				roots: ['src'],
				transform: { '\\.ts$': ['ts-jest', { isolatedModules: true, diagnostics: false }] },
				clearMocks: true,
				restoreMocks: true,
			}),
			'tsconfig.json': JSON.stringify({ compilerOptions: { target: 'es2020', module: 'commonjs' } }),
		},
	},
	{
		name: 'restructure@2.0.1',
		runner: 'mocha@12.0.3',
		install: ['chai@4.5.0', 'concat-stream@2.0.0', 'iconv-lite@0.6.3'],
	},
];
