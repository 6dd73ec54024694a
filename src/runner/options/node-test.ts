// What a script's `node --test` says: its files, and how Node is to start them.
import { resolve } from 'node:path';
import { realPath, stat } from '../../base/fs/files.ts';
import { slashed } from '../../base/fs/paths.ts';
import {
	type ExpandedCall,
	notUnderstood,
	type ScriptCall,
	type Wrapper,
} from '../../dialects/shared/config/script.ts';
import { fastGlob } from '../../lookup/glob.ts';
import type { RunOptions } from '../shared/run-options.ts';

export interface NodeTests {
	env: Record<string, string>;
	nodeOptions: string[];
	options: RunOptions;
	wrapper?: Wrapper;
	findFiles(): string[];
}

const takesValue =
	/^(-[rC]|--(require|import|(experimental-)?loader|conditions|env-file\S*|disable-warning|test-(?!only|force-exit|update|random)\S+))$/;
/** They choose reports, or ask for what the runner does anyway. */
const passedOver = /^--(test|watch\S*|test-reporter\S*|experimental-test-coverage|\S*test-isolation=process)(=|$)/;
const needsNodesRunner = /^--(\S*test-isolation|test-(global-setup|shard|rerun-failures))(=|$)/;

export function readNodeTests(call: ScriptCall, { env, words, wrapper }: ExpandedCall, root: string): NodeTests {
	const [nodeOptions, names, flags]: [string[], string[], string[]] = [[], [], []];
	const options: RunOptions = {};
	const rest = [...words];
	for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
		if (takesValue.test(word)) word = `${{ '-r': '--require', '-C': '--conditions' }[word] ?? word}=${rest.shift()}`;
		const [, key = '', value = ''] = /^--test-(coverage-\w+|concurrency)=(.*)/s.exec(word) ?? [];
		if (!word.startsWith('-')) names.push(word);
		else if (key === 'concurrency') options.jobs = Number(value);
		else if (key || passedOver.test(word)) flags.push(word);
		else if (needsNodesRunner.test(word)) throw notUnderstood(call, `only Node's own runner has ${word.split('=')[0]}`);
		else nodeOptions.push(word);
	}

	const strips = process.features.typescript || nodeOptions.some((flag) => /-(strip|transform)-types/.test(flag));
	const end = strips ? '{js,cjs,mjs,ts,cts,mts}' : '{js,cjs,mjs}';
	const defaults = [`**/{*[._-]test,test-*,test}.${end}`, `**/test/**/*.${end}`];
	const glob = (patterns: string[], cwd: string): string[] =>
		fastGlob().sync(patterns, { cwd, absolute: true, ignore: ['**/node_modules/**'] });
	const filesAt = (name: string): string[] => {
		const path = resolve(root, name);
		const stats = stat(path);
		if (!stats) return glob([slashed(name)], root);
		return stats.isFile() ? [path] : glob(/(^|\/)test\/?$/.test(slashed(name)) ? [`**/*.${end}`] : defaults, path);
	};
	const findFiles = (): string[] => (names.length ? names.flatMap(filesAt) : glob(defaults, root)).map(realPath);
	return { env, nodeOptions, options, wrapper: wrapper ?? nodesCoverage([...flags, ...nodeOptions], root), findFiles };
}

function nodesCoverage(flags: string[], root: string): Wrapper | undefined {
	if (!flags.includes('--experimental-test-coverage')) return undefined;
	const all = (name: string): string[] => flags.filter((flag) => flag.startsWith(`--test-reporter${name}=`));
	const lcov = all('-destination')[all('').indexOf('--test-reporter=lcov')];
	const reporters = [
		'--test-reporter=spec',
		'--test-reporter-destination=stdout',
		...(lcov ? ['--test-reporter=lcov', lcov] : []),
	];
	const own = flags.filter((flag) => /^--(\S*test-coverage|enable-source-maps)/.test(flag));
	return { root, words: ['node', '--test', ...own, ...reporters], after: [] };
}
