// c8, nyc and Node's own coverage, where the `test` script puts one around its runner. The tool is started around a script
// that only waits. The tests get the variables that it has set, and then the tool writes its reports and judges.
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CoverageMapData } from 'istanbul-lib-coverage';
import { isTypeScript, stat } from '../../base/fs/files.ts';
import { isOurs } from '../../base/fs/paths.ts';
import { discard, remove } from '../../base/fs/patient.ts';
import { load } from '../../base/lazy.ts';
import { mergeVariables } from '../../base/variables.ts';
import { findCommand } from '../../dialects/shared/config/own-runner.ts';
import type { Wrapper } from '../../dialects/shared/config/script.ts';
import { findPackage } from '../../lookup/packages.ts';
import type { Options } from '../options/resolve.ts';
import type { Start } from '../options/start.ts';
import { findRuntime } from '../plan/requirements.ts';
import { UsageError } from '../shared/usage-error.ts';

export interface Wrapped {
	text: string;
	errors: string[];
	map: CoverageMapData;
}

const waiter = `const fs = require('fs');
require('v8').stopCoverage();
fs.writeFileSync(__dirname + '/draft', JSON.stringify(process.env));
fs.renameSync(__dirname + '/draft', __dirname + '/variables');
setInterval(() => (fs.existsSync(__dirname + '/variables') ? process.kill(${process.pid}, 0) : process.exit()), 20);`;
const childConfig = '{ ...JSON.parse(process.env.NYC_CONFIG), isChildProcess: true }';
const aboutTheWaiter = /^(✔ .*|ℹ (tests|suites|pass|fail|cancelled|skipped|todo|duration_ms) [\d.]+)\n/gm;

/** Tells whether a tool counts all that runs with these variables. It needs processes that end with their file. */
export function isCountedFromOutside({ NODE_V8_COVERAGE, NYC_CONFIG }: NodeJS.ProcessEnv = {}): boolean {
	return Boolean(NODE_V8_COVERAGE || NYC_CONFIG);
}

/** Adds the tools' variables to the starts, until the result is called. With `wantsMap`, Istanbul's data is returned too. */
export async function startWrappers(
	starts: (Start | undefined)[],
	options: Options,
	wantsMap = false,
): Promise<() => Promise<Wrapped>> {
	const { coverage, coverageMin } = options.given;
	// Our own flags replace the tool.
	const isOff = options.watch || coverage || coverageMin !== undefined || isCountedFromOutside(process.env);
	const ends: (() => Promise<Wrapped>)[] = [];
	for (const start of new Set(isOff ? [] : starts))
		if (start?.wrapper) ends.push(await wrap(start, start.wrapper, findRuntime(options.node).binary, wantsMap));
	return async () => {
		const all: Wrapped = { text: '', errors: [], map: {} };
		for (const end of ends.splice(0)) {
			const { text, errors, map } = await end();
			Object.assign(all, { text: all.text + text, errors: [...all.errors, ...errors], map: { ...all.map, ...map } });
		}
		return all;
	};
}

async function wrap(
	start: Start,
	{ root, words, after }: Wrapper,
	node: string,
	wantsMap: boolean,
): Promise<() => Promise<Wrapped>> {
	const { NODE_TEST_CONTEXT: _context, ...env } = mergeVariables(process.env, start.env);
	const run = ([tool = '', ...rest]: string[]): Promise<[code: number, output: string]> => {
		const args = tool === 'node' ? rest : [findCommand(tool, root), ...rest];
		const { execFile } = load<typeof import('node:child_process')>('node:child_process');
		return new Promise((resolve) =>
			execFile(node, args, { cwd: root, env, maxBuffer: Infinity }, (error, stdout, stderr) =>
				resolve([error ? Number(error.code) || 1 : 0, stdout.replace(aboutTheWaiter, '') + stderr]),
			),
		);
	};
	const scratch = mkdtempSync(join(tmpdir(), 'plain-tester-wrapper-'));
	const [script, variables] = [join(scratch, 'wait.cjs'), join(scratch, 'variables')];
	writeFileSync(script, waiter);
	const [tool] = words;
	const forMap = wantsMap ? ['--reporter=json', `--report-dir=${scratch}`] : [];
	const ended = run([...words, ...(tool === 'node' ? ['--enable-source-maps'] : [...forMap, node]), script]);
	while (!stat(variables)) {
		const early = await Promise.race([ended, new Promise<void>((resolve) => setTimeout(resolve, 10))]);
		if (early) throw new UsageError(`${tool}, which the test script names, did not start:\n${early[1].trim()}`);
	}
	const given: Record<string, string> = JSON.parse(readFileSync(variables, 'utf8'));
	// Before version 15, nyc reaches only the processes that its own child starts.
	if (tool === 'nyc' && given.NODE_OPTIONS === env.NODE_OPTIONS) {
		const preload = join(scratch, 'nyc.cjs');
		writeFileSync(preload, `new (require(${JSON.stringify(findPackage(tool, root))}))(${childConfig}).wrap();`);
		given.NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(preload)}`;
	}
	const before = start.env;
	const added = Object.entries(given).filter(
		([name, value]) => value !== Reflect.get(env, name) && !/^NODE_TEST/.test(name),
	);
	start.env = { ...before, ...Object.fromEntries(added) };
	return async () => {
		start.env = before;
		if (tool === 'node') hideLoader(given.NODE_V8_COVERAGE ?? scratch, words.includes('--enable-source-maps'));
		remove(variables);
		let [code, text] = await ended;
		for (const command of after) {
			const [itsCode, output] = code ? [code, ''] : await run(command);
			[code, text] = [itsCode, text + output];
		}
		const report = join(scratch, 'coverage-final.json');
		const map = stat(report) ? JSON.parse(readFileSync(report, 'utf8')) : {};
		discard(scratch);
		const complaints = text.match(/^.*\berror: .*/gim)?.join('\n') ?? text.trim();
		return { text, map, errors: code ? [`The test script's coverage, by ${tool}, fails:\n${complaints}`] : [] };
	};
}

/** Node would count our own files where they are linked. It needs the maps of TypeScript, which we compile and it only strips. */
function hideLoader(directory: string, keepsMaps: boolean): void {
	const pathOf = (url: string): string => (url.startsWith('file:') ? fileURLToPath(url) : '');
	for (const file of (stat(directory) ? readdirSync(directory) : []).map((name) => join(directory, name))) {
		const { result, 'source-map-cache': maps = {} } = JSON.parse(readFileSync(file, 'utf8'));
		const wanted = Object.entries(maps).filter(([url]) => keepsMaps || isTypeScript(pathOf(url)));
		const scripts = result.filter(({ url }: { url: string }) => !isOurs(pathOf(url)));
		writeFileSync(file, JSON.stringify({ result: scripts, 'source-map-cache': Object.fromEntries(wanted) }));
	}
}
