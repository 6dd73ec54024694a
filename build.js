// Bundles each entry point as CommonJS, which starts faster than ESM and can load its heavy parts synchronously.

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildVsix } from './editors/vscode/build.js';

/** Those on the path of every start. Each becomes a stub, which loads the bundle through src/base/boot.ts. */
const booted = {
	index: 'src/entries/library.ts',
	dialects: 'src/entries/dialects.ts',
	runner: 'src/entries/runner.ts',
	cli: 'src/entries/cli.ts',
	worker: 'src/entries/worker.ts',
	loader: 'src/entries/loader.ts',
};
const plain = {
	// Production code imports this one, so it must not touch a cache.
	safe: 'src/safe/index.ts',
	register: 'src/entries/register.ts',
	hooks: 'src/loader/node/hooks-thread.ts',
	compiler: 'src/loader/transform/pipeline.ts',
	preload: 'src/entries/preload.ts',
	'dialect-script': 'src/entries/dialect-script.ts',
	'vite-plugins': 'src/dialects/vitest/config/vite-thread.ts',
	'own-vitest': 'src/dialects/vitest/config/own-driver.ts',
	'own-mocha': 'src/dialects/mocha/config/own-driver.ts',
	'ts-jest-checker': 'src/dialects/jest/config/compilers/type-checker-thread.ts',
	environments: 'src/host/environments/open.ts',
	coverage: 'src/runner/coverage/index.ts',
	'covered-child': 'src/entries/covered-child.ts',
	collector: 'src/host/collector.ts',
	recorder: 'src/modules/inputs/job-recorder.ts',
};

/**
 * By bundle, the dependencies that are ES modules. `require` cannot load those under Yarn's Plug'n'Play before Node 24, nor in
 * the thread of the module hooks on some later versions. So `load()` of src/base/lazy.ts takes them from these.
 */
const asCommonjs = {
	'compiler-tools': ['oxc-parser', 'oxc-transform', 'magic-string', '@jridgewell/remapping'],
	'markup-tools': [
		'css-select',
		'dom-serializer',
		'domhandler',
		'domutils',
		'parse5',
		'parse5-htmlparser2-tree-adapter',
	],
	'coverage-tools': ['ast-v8-to-istanbul'],
	'stubborn-fs': ['stubborn-fs'],
	encodings: ['@exodus/bytes/encoding.js'],
};
const bundleOfPackage = Object.fromEntries(
	Object.entries(asCommonjs).flatMap(([bundle, names]) => names.map((name) => [name, bundle])),
);

const imported = ['index', 'safe', 'runner'];

const digest = (text) => createHash('sha256').update(text).digest('hex').slice(0, 16);

// Cache entries are valid only for the code that wrote them, which may be a dialect's or a bundled library's.
const sources = readdirSync('src', { recursive: true }).flatMap((path) => (path.endsWith('.ts') ? `src/${path}` : []));
const shaping = ['package.json', 'package-lock.json', 'build.js', ...sources.sort()].filter(existsSync);
const loaderVersion = digest(shaping.map((path) => readFileSync(path, 'utf8')).join());

// A JsonError from `plain-tester/safe` must be an instance of the JsonError from `plain-tester`.
const shareSafe = {
	name: 'share-safe',
	setup: (bundler) =>
		bundler.onResolve({ filter: /\/safe\/index\.ts$/ }, ({ kind, importer }) =>
			kind === 'entry-point' || importer === '<stdin>' ? undefined : { path: './safe.cjs', external: true },
		),
};

// esbuild would require a core module once for each import of it, and copy all its properties for a default import.
// Named imports are taken once, as the bundle loads, which also keeps a test's later fakes out of our code.
const coreOnce = {
	name: 'core-once',
	setup(bundler) {
		bundler.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'core', sideEffects: false }));
		bundler.onLoad({ filter: /./, namespace: 'core' }, ({ path }) => {
			const names = Object.keys(process.getBuiltinModule(path));
			const lines = names.map((name) => `export const ${name} = /* @__PURE__ */ (() => core.${name})();`);
			return {
				contents: `const core = process.getBuiltinModule('${path}');\nexport default core;\n${lines.join('\n')}`,
			};
		});
	},
};

// Text is decoded and stacks are mapped while a test's fakes of `fs` may keep a package from loading.
const alwaysAtHand = {
	name: 'always-at-hand',
	setup: (bundler) =>
		bundler.onResolve({ filter: /^@(exodus|jridgewell)\// }, ({ path }) => ({
			path: fileURLToPath(import.meta.resolve(path)),
			sideEffects: false,
		})),
};

const options = { bundle: true, platform: 'node', target: 'node20.19', packages: 'external', write: false };

async function bundle(contents) {
	const built = await build({
		...options,
		stdin: { contents, resolveDir: import.meta.dirname },
		format: 'cjs',
		// These globals are getters, which a worker's audit makes slow, and which a test may replace.
		banner: { js: "'use strict'; const { process, Buffer } = globalThis;" },
		plugins: [shareSafe, coreOnce, alwaysAtHand],
		metafile: true,
		define: {
			'import.meta.filename': '__filename',
			'import.meta.dirname': '__dirname',
			loaderVersion: JSON.stringify(loaderVersion),
			libraryNames: JSON.stringify(libraryNames),
			bundleOfPackage: JSON.stringify(bundleOfPackage),
		},
	});
	return withLicences(built);
}

async function exportsOf(path) {
	const { metafile } = await build({ ...options, entryPoints: [path], format: 'esm', outfile: 'out', metafile: true });
	return metafile.outputs.out.exports;
}

const libraryNames = await exportsOf(booted.index);

async function filesOf(name, path) {
	const names = (await exportsOf(path)).join(', ');
	// A plain object of exports is quicker to make than esbuild's getters.
	const code = await bundle(`import { ${names} } from './${path}'; module.exports = { ${names} };`);
	// An ES module of one line makes `import` and `require` share one instance.
	const required = `process.getBuiltinModule('module').createRequire(import.meta.url)('./${name}.cjs')`;
	const types = `export * from './types/${path.replace(/ts$/, 'js')}';\n`;
	const published = [
		[`${name}.js`, `export const { ${names} } = ${required};\n`],
		[`${name}.d.ts`, types],
		[`${name}.d.cts`, types],
	];
	const wrapper = imported.includes(name) ? published : [];
	if (name in plain) return [[`${name}.cjs`, code], ...wrapper];
	return [...(await withStub(name, code)), ...wrapper];
}

async function withStub(name, code) {
	const stub = await bundle(
		`import { boot } from './src/base/boot.ts'; boot(module, require, (specifier) => import(specifier), '${digest(code)}');`,
	);
	return [
		[
			`${name}.bundle.cjs`,
			code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
		],
		[`${name}.cjs`, stub],
	];
}

/** Vitest 5 no longer installs these as packages. */
const vitestLibraries = Object.values(JSON.parse(readFileSync('src/dialects/vitest/run/libraries.json', 'utf8')));
const eachOnDemand = (names) => `module.exports = { ${names.map((name) => `'${name}': () => require('${name}')`)} };`;

// oxc's native code stays where it is installed, and is found from there. That is why its versions are pinned.
const nativeInPlace = {
	name: 'native-in-place',
	setup: (bundler) =>
		bundler.onLoad({ filter: /node_modules.oxc-\w+.*\.js$/ }, ({ path }) => {
			const place = `process.getBuiltinModule('node:module').createRequire(__filename).resolve('${/.*(oxc-\w+)/.exec(path)[1]}')`;
			// The visitor makes a `require` only to load its walker late, which esbuild can do within the bundle.
			const text = readFileSync(path, 'utf8').replace(/^ +const require = createRequire\(import.meta.url\);/m, '');
			return { contents: text.replaceAll('import.meta.url', place) };
		}),
};

/** Every run waits for tinypool and fast-glob, which load several times faster as single CommonJS files. */
async function dependencyFiles() {
	const url = "const url = require('node:url').pathToFileURL(__filename).href;";
	const [pool, entry, glob, vitest, ...tools] = await Promise.all([
		bundleDependency("export { Tinypool } from 'tinypool';", url),
		bundleDependency("import './node_modules/tinypool/dist/entry/process.js';"),
		// By the next turn the first search has run, and its functions have been compiled.
		bundleDependency("module.exports = require('fast-glob'); setImmediate(keepCompiledCode);"),
		bundleDependency(eachOnDemand(vitestLibraries)),
		...Object.entries(asCommonjs).map(async ([bundle, names]) => [
			`${bundle}.cjs`,
			await bundleDependency(eachOnDemand(names)),
		]),
	]);
	return [
		['tinypool.cjs', pool],
		...tools,
		['vitest-libraries.cjs', vitest],
		// tinypool starts this file, beside its own.
		['entry/process.js', entry],
		['entry/package.json', '{ "type": "commonjs" }\n'],
		...(await withStub('fast-glob', glob)),
	];
}

async function bundleDependency(contents, preface = '') {
	const built = await build({
		...options,
		stdin: { contents, resolveDir: import.meta.dirname },
		format: 'cjs',
		packages: 'bundle',
		metafile: true,
		banner: { js: `'use strict';${preface}` },
		define: { 'import.meta.url': 'url' },
		supported: { 'dynamic-import': false },
		plugins: [nativeInPlace],
	});
	return withLicences(built);
}

/** The licences of all packages in the bundle stand at its end. */
function withLicences({ outputFiles, metafile }) {
	const packages = new Set(
		Object.keys(Object.values(metafile.outputs)[0].inputs).flatMap(
			(path) => /.*node_modules\/(?:@.+?\/)?.+?\//.exec(path) ?? [],
		),
	);
	const licences = [...packages].map((directory) => {
		const name = readdirSync(directory).find((file) => /^licen[cs]e/i.test(file));
		return `\n${directory.split('node_modules/').at(-1)}${name}\n${readFileSync(directory + name, 'utf8')}`;
	});
	return outputFiles[0].text + licences.join('').replace(/^/gm, '// ');
}

const own = Object.entries({ ...booted, ...plain }).map(([name, path]) => filesOf(name, path));
const extension = buildVsix().then((bytes) => [['plain-tester.vsix', bytes]]);
const files = await Promise.all([...own, dependencyFiles(), extension]);
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/entry', { recursive: true });
for (const [name, text] of files.flat()) writeFileSync(`dist/${name}`, text);
// tsc adds the declarations. As CommonJS they serve both kinds of module, with one identity for each class.
mkdirSync('dist/types');
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/register.d.cts', 'export {};\n');
// Only an ES module can reach Node's own resolver, in `import.meta`.
writeFileSync('dist/meta.js', 'export const meta = import.meta;\n');
