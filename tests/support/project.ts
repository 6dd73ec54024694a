// Scratch projects that use the built package, as a consumer would.
import { spawn } from 'node:child_process';
import {
	existsSync,
	mkdirSync,
	mkdtempSync,
	readFileSync,
	realpathSync,
	rmSync,
	symlinkSync,
	writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Assert, Environment } from 'plain-tester';

export const root = join(import.meta.dirname, '..', '..');
export const bin = join(root, 'bin', 'tester.js');

const inherited = /^(CI|FORCE_COLOR|GITHUB_ACTIONS|NODE_EXTRA_CA_CERTS|TESTER_.*)$/;
const baseEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
// Any service that runs this suite has variables of its own, which this overrules.
baseEnv.CI = '';
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'plain-tester-test-')));
const removed = [scratch];
process.on('exit', () => {
	for (const path of removed) rmSync(path, { recursive: true, force: true });
});

/** Wine makes no links. .ci/windows therefore installs the package above the temporary directory. */
export const canLink = process.platform !== 'win32' || tryLink();

function tryLink() {
	try {
		symlinkSync(root, join(scratch, 'link'), 'junction');
		return existsSync(join(scratch, 'link', 'package.json'));
	} catch {
		return false;
	}
}

/** Links a directory, or skips the test where that cannot be done. */
export function linkDirectory(target, path) {
	if (!canLink) Environment.skip('Wine makes no links.');
	symlinkSync(target, path, 'junction');
}

export function skipUnderWine(reason) {
	if (process.env.WINECONFIGDIR) Environment.skip(reason);
}

export function skipOnWindows(reason) {
	if (process.platform === 'win32') Environment.skip(reason);
}

/** Returns a test file's source: one line that imports the library names that the body uses, under a docblock. */
export function script(body, ...annotations) {
	const names = body.match(
		/\b(AssertError|Assert|Expect|Environment|TestCase|Mock|FileMock|Helpers|DomQuery|HttpAssert|JsonError|Json|RegexError|Regex)\b|(?<![.\w])(test|testException|testNoError|describe|setUp|tearDown|setUpAll|tearDownAll|onFailure)(?=[(.])/g,
	);
	const docblock = annotations.length ? `/**\n${annotations.map((line) => ` * ${line}\n`).join('')} */\n` : '';
	return `${docblock}import { ${[...new Set(['Assert', ...(names ?? [])])].join(', ')} } from 'plain-tester';\n${body}\n`;
}

export function createProject(files = {}, parent = scratch) {
	const dir = mkdtempSync(join(parent, 'project-'));
	if (parent !== scratch) removed.push(dir);
	const write = (path, content) => {
		mkdirSync(dirname(join(dir, path)), { recursive: true });
		writeFileSync(join(dir, path), content);
	};
	for (const [path, content] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) write(path, content);
	mkdirSync(join(dir, 'node_modules'), { recursive: true });
	if (canLink) linkDirectory(root, join(dir, 'node_modules', 'plain-tester'));

	/** Starts a command. `ended` gives its code, signal and output; `printed` waits for a text in the output. */
	const start = (command, args, env = {}) => {
		const child = spawn(command, args, { cwd: dir, env: { ...baseEnv, NO_COLOR: '1', ...env } });
		const seen = { stdout: '', stderr: '', output: '' };
		for (const name of ['stdout', 'stderr']) {
			child[name].setEncoding('utf8').on('data', (text) => {
				seen[name] += text;
				seen.output += text;
			});
		}
		const ended = new Promise((resolve, reject) => {
			child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...seen }));
		});
		return {
			child,
			seen,
			ended,
			printed: (text) =>
				until(
					() => seen.output.includes(text),
					() => seen.output,
				),
		};
	};
	const run = (command, args, env) => {
		const { child, ended } = start(command, args, env);
		child.stdin.end();
		return ended;
	};
	return {
		dir,
		write,
		start,
		run,
		read: (path) => readFileSync(join(dir, path), 'utf8'),
		node: (args, env) => run(process.execPath, args, env),
		tester: (args, env) => run(process.execPath, [bin, ...args], env),
	};
}

export async function until(condition, describe = () => String(condition)) {
	for (const deadline = Date.now() + 20_000; !condition(); ) {
		if (Date.now() > deadline) throw new Error(`Waited in vain:\n${describe()}`);
		await new Promise((resolve) => setTimeout(resolve, 20));
	}
}

/**
 * Runs a project's test files alone and in both isolations, and asserts one verdict: 'pass', 'fail' or 'skip'.
 * `shows` and `hides` list texts or RegExps that the output must hold or lack.
 */
export async function assertVerdict(verdict, files, options = {}) {
	const { ways = ['alone', 'process', 'worker'], shows = [], hides = [], args = [], env, register } = options;
	const all = typeof files === 'string' ? { 'a.test.js': files } : files;
	const outcomes = await Promise.allSettled(
		ways.map(async (way) => {
			const project = createProject(all);
			const [actual, output] = await (way === 'alone'
				? runAlone(project, Object.keys(all), register, env)
				: runIsolated(project, ['--isolate', way, ...args], env));
			const holds = (text) => (text instanceof RegExp ? text.test(output) : output.includes(text));
			const faults = [
				...(actual === verdict ? [] : [`the verdict is ${actual}, not ${verdict}`]),
				...shows.filter((text) => !holds(text)).map((text) => `the output lacks ${text}`),
				...hides.filter(holds).map((text) => `the output holds ${text}`),
			];
			if (faults.length) Assert.fail(`[${way}] ${faults.join('; ')}\n${output}`);
			Assert.same(verdict, actual);
		}),
	);
	for (const { status, reason } of outcomes) if (status === 'rejected') throw reason;
}

async function runAlone(project, paths, register, env) {
	const results = [];
	for (const path of paths.filter((name) => /\.test\.\w+$/.test(name))) {
		const flags = register || /(ts|sx)$/.test(path) ? ['--import', 'plain-tester/register'] : [];
		results.push(await project.node([...flags, path], env));
	}
	const failed = results.some(({ code }) => code !== 0 && code !== 177);
	const skipped = results.every(({ code }) => code === 177);
	return [failed ? 'fail' : skipped ? 'skip' : 'pass', results.map(({ output }) => output).join('')];
}

async function runIsolated(project, args, env) {
	const { code, output } = await project.tester(['-j', '1', '-s', '-o', 'console', '-o', 'tap:out.tap', ...args], env);
	if (code !== 0) return [code === 1 ? 'fail' : `exit ${code}`, output];
	return [/^ok(?!.*# SKIP)/m.test(project.read('out.tap')) ? 'pass' : 'skip', output];
}

/** Asserts that the files pass, and print in one worker what they print in processes. Returns the positions of those that cost it. */
export async function compareIsolations(files) {
	const project = createProject(files);
	const run = async (isolate) => {
		// Node would print its process id with each warning.
		const env = { NODE_NO_WARNINGS: '1' };
		const { code, stdout } = await project.tester(['-j', '1', '-o', 'json', '--isolate', isolate], env);
		Assert.same(0, code, stdout);
		return JSON.parse(stdout).results.toSorted((one, other) => one.file.localeCompare(other.file));
	};
	// The history of a first run could change the order of the second.
	const inWorker = await run('worker');
	const outputs = (results) => results.map(({ output }) => output);
	Assert.equal(outputs(await run('process')), outputs(inWorker));
	return inWorker.flatMap(({ retired }, index) => (retired ? [index] : []));
}
