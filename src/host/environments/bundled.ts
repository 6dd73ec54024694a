// Node takes most of a second over the thousand files of a DOM package. As one script with V8's code, it takes a third.

import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import { realFile, stampOf } from '../../base/fs/files.ts';
import { load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { cacheEntry } from '../../loader/cache.ts';
import { esbuildExecutable } from '../../loader/transform/esbuild.ts';
import { allHold, type Witness, witnessOf } from '../../modules/store.ts';
import { currentHost } from '../../protocol/messages.ts';
import type { Shield } from './shield.ts';

interface Bundle {
	code: string;
	/** Each file that went into it, with its stamp. */
	stamps: Witness[];
}

const flags = `--bundle --platform=node --format=cjs --conditions=module-sync --tsconfig-raw={} --keep-names
	--supported:dynamic-import=false --legal-comments=none --log-level=error --external:canvas`.split(/\s+/);

/** What would tell a module where the bundle is, rather than where its own file is. */
const places = {
	__dirname: 'dirname',
	__filename: 'filename',
	'import.meta.dirname': 'dirname',
	'import.meta.filename': 'filename',
	'import.meta.url': 'url',
	'require.resolve': 'resolve',
};

/**
 * Calls `use` with a copy of each path's exports, and returns its result, or nothing if the files cannot be bundled.
 * The functions that `use` runs are compiled already at the next start.
 */
export function useBundled<Result>(
	paths: string[],
	shield: Shield | undefined,
	use: (exports: unknown[]) => Result,
): Result | undefined {
	const [main = ''] = paths;
	// Under Yarn's Plug'n'Play, `require` may not be able to load the package's ES modules.
	const bundle = storedBundle(paths) ?? (process.versions.pnp || claimBundling(paths) ? makeBundle(paths) : undefined);
	if (!bundle) return undefined;
	const globals = shield?.globals ?? {};
	const source = `(function (require, module, __place, ${Object.keys(globals)}) { (() => {${bundle.code}\n})(); })`;
	const version = load<typeof import('node:v8')>('node:v8').cachedDataVersionTag();
	const entry = cacheEntry(`${paths} ${Object.keys(globals)} ${version}`, JSON.stringify(bundle.stamps));
	const cachedData = entry.read();
	const script = new Script(source, { filename: join(dirname(main), '(bundled).js'), cachedData });
	const external = createRequire(main);
	const require = (name: string): unknown =>
		shield && /^(node:)?vm$/.test(name) ? shield.vm : asOwnWork(() => external(name));
	const module = { exports: [] };
	try {
		script.runInThisContext()(require, module, placeOf, ...Object.values(globals));
	} catch {
		// Bundling changes what some code means. The files themselves may load, and else word the fault better.
		return undefined;
	}
	const result = use(module.exports);
	if ((!cachedData || script.cachedDataRejected) && isSettled(bundle)) entry.write(script.createCachedData());
	return result;
}

function storedBundle(paths: string[]): Bundle | undefined {
	const stored = cacheEntry(`${paths} bundled`, String(flags)).read();
	const end = stored?.indexOf('\n') ?? 0;
	const stamps: Bundle['stamps'] | undefined = stored && JSON.parse(stored.toString('utf8', 0, end));
	if (!stored || !stamps || !allHold(stamps)) return undefined;
	return { code: stored.toString('latin1', end + 1), stamps };
}

/**
 * One process of a run makes the bundle, while the others load the package's files. That costs more than one run saves,
 * and most CI machines never see the next, so there it waits for a second run.
 */
function claimBundling(paths: string[]): boolean {
	const entry = cacheEntry(`${paths} claimed`, String(stampOf(paths[0] ?? '')));
	const [runner, time = 0]: number[] = JSON.parse(entry.read()?.toString() ?? '[]');
	if (runner === process.ppid && Date.now() - time < 5000) return false;
	entry.write(Buffer.from(JSON.stringify([process.ppid, Date.now()])));
	return runner !== undefined || !currentHost()?.job.ci;
}

function makeBundle(paths: string[]): Bundle | undefined {
	// The package may lie in one of Yarn's archives, which esbuild reads once it has found the project from here.
	const cwd = process.cwd();
	const output = runBundler(paths, cwd);
	if (output === undefined) return undefined;
	// esbuild puts a comment with the path before the code of each file.
	const files = new Set<string>();
	let file = paths[0] ?? '';
	const placed = output.replace(/^\/\/ (.*\.(?:[cm]?js|json))$|\b__here\./gm, (found, path?: string) => {
		if (path === undefined) return `__place(${JSON.stringify(file)}).`;
		file = realFile(resolve(cwd, path)) ?? file;
		files.add(file);
		return found;
	});
	// A script of one byte for each character takes half the memory.
	const code = withOwnModes(placed).replace(
		/[^\0-\x7f]/g,
		(unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
	);
	const bundle: Bundle = { code, stamps: [...files].map(witnessOf) };
	if (isSettled(bundle)) {
		cacheEntry(`${paths} bundled`, String(flags)).write(Buffer.from(`${JSON.stringify(bundle.stamps)}\n${code}`));
	}
	return bundle;
}

/**
 * esbuild gives a bundle one mode, but an ES module is strict and CommonJS is sloppy unless it says otherwise. So the ES
 * modules move into a strict function, which shares the names that CommonJS reaches them by.
 */
function withOwnModes(output: string): string {
	const [helpers, ...parts] = output.split(/^(?=\/\/ (?:.*\.(?:[cm]?js|json)|<stdin>)$)/m);
	const isCommonjs = (part: string): boolean =>
		/^(\/\/ <stdin>|\/\/ require\(|.*\nvar require_\S* = __commonJS\()/.test(part);
	let shared = '';
	const strict = parts
		.filter((part) => !isCommonjs(part))
		.join('')
		.replace(/^var (init_\S*|\S*_exports\d*)(?= = )/gm, (declaration, name: string) => {
			shared += `${declaration};`;
			return name;
		});
	return `${helpers}${shared}(() => { 'use strict';\n${strict}})();\n${parts.filter(isCommonjs).join('')}`;
}

function runBundler(paths: string[], cwd: string): string | undefined {
	const input = `module.exports = [${paths.map((path) => `{ ...require(${JSON.stringify(path)}) }`)}];`;
	const defines = Object.entries(places).map(([name, key]) => `--define:${name}=__here.${key}`);
	try {
		const { execFileSync } = load<typeof import('node:child_process')>('node:child_process');
		const options = { cwd, input, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity, windowsHide: true } as const;
		return execFileSync(esbuildExecutable('A bundle needs'), [...flags, ...defines], options);
	} catch {
		// Node may still be able to load the package, and words the fault better if not.
		return undefined;
	}
}

/** A file that has only just been written may change again unnoticed. */
function isSettled({ stamps }: Bundle): boolean {
	return stamps.every(([, stamp]) => stamp);
}

function placeOf(filename: string): object {
	const resolve = (name: string): string => createRequire(filename).resolve(name);
	return { filename, dirname: dirname(filename), url: pathToFileURL(filename).href, resolve };
}
