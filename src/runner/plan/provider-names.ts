import { type Entries, entriesOf, needsLoader } from '../../annotations/data/data-provider.ts';
import type { Annotations } from '../../annotations/tags.ts';
import { FileError } from '../../base/fs/read-text.ts';
import { bundlePath, load } from '../../base/lazy.ts';
import { mergeVariables } from '../../base/variables.ts';
import { lineInStack } from '../shared/stack-line.ts';

type Answer = { names: string[] } | { message: string; stack: string; code?: unknown };

/**
 * Names the sets of a JavaScript or TypeScript provider. It runs in a process of its own: in the runner's it could
 * exit, hang or print into a report, and Node would never load it again after an edit in watch mode.
 */
export function nameModuleSets(path: string, binary: string, { env }: Annotations, timeout: number): Entries {
	const script = `
		const { writeSync } = require('node:fs'), { stringify } = JSON;
		let answer;
		try {
			${needsLoader(path) ? `require(${JSON.stringify(bundlePath('loader'))}).install();` : ''}
			answer = { names: (${entriesOf})(require(${JSON.stringify(path)}), true).map(([name]) => name) };
		} catch (error) {
			answer = { message: String(error?.message ?? error), stack: String(error?.stack), code: error?.code };
		}
		writeSync(3, stringify(answer));
		process.exit();`;
	const { spawnSync } = load<typeof import('node:child_process')>('node:child_process');
	const { output, status, signal, error } = spawnSync(binary, ['--input-type=commonjs', '-e', script], {
		env: mergeVariables(process.env, env),
		stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
		encoding: 'utf8',
		maxBuffer: 2 ** 28,
		timeout,
		killSignal: 'SIGKILL',
		windowsHide: true,
	});

	if ((error as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT') {
		throw new FileError(path, undefined, `the data provider did not finish within ${timeout} ms.`);
	}
	if (!output?.[3]) {
		const how = error?.message ?? signal ?? `exit code ${status}`;
		throw new FileError(path, undefined, `the data provider ended its process (${how}).`);
	}
	const answer: Answer = JSON.parse(output[3]);
	if ('names' in answer) return answer.names.map((name) => [name, undefined]);
	if (answer.code === 'ERR_REQUIRE_ASYNC_MODULE') {
		throw new FileError(path, undefined, 'a data provider must be synchronous, without top-level await.');
	}
	// The stack of an ES module's syntax error has no line, which only Node's own report shows.
	const report =
		answer.stack.startsWith('SyntaxError') && !needsLoader(path) ? spawnSync(binary, ['--check', path]).stderr : '';
	const line = lineInStack(`${report}${answer.stack}`, path);
	throw new FileError(path, Number(line), answer.message);
}
