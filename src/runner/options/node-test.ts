// What a script's `node --test` says: its files, and how Node is to start them.
import { resolve } from 'node:path';
import { realPath, stat } from '../../base/fs/files.ts';
import type { Threshold } from '../../dialects/shared/config/reader.ts';
import { type ExpandedCall, notUnderstood, type ScriptCall } from '../../dialects/shared/config/script.ts';
import { fastGlob } from '../../lookup/glob.ts';
import type { RunOptions } from '../shared/run-options.ts';

export interface NodeTests {
	env: Record<string, string>;
	nodeOptions: string[];
	options: RunOptions;
	thresholds: Threshold[];
	findFiles(): string[];
}

const takesValue =
	/^(-[rC]|--(require|import|(experimental-)?loader|conditions|env-file\S*|disable-warning|test-(?!only|force-exit|update|random)\S+))$/;
/** They choose reports, or ask for what the runner does anyway. */
const passedOver = /^--(test|watch\S*|test-reporter\S*|experimental-test-coverage|\S*test-isolation=process)(=|$)/;
const needsNodesRunner = /^--(\S*test-isolation|test-(global-setup|shard|rerun-failures))(=|$)/;

export function readNodeTests(call: ScriptCall, { env, words }: ExpandedCall, root: string): NodeTests {
	const [nodeOptions, names, coverageSrc]: [string[], string[], string[]] = [[], [], []];
	const limits: Record<string, number> = {};
	const options: RunOptions = {};
	const rest = [...words];
	for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
		if (takesValue.test(word)) word = `${{ '-r': '--require', '-C': '--conditions' }[word] ?? word}=${rest.shift()}`;
		const [, key = '', value = ''] = /^--test-(coverage-\w+|concurrency)=(.*)/s.exec(word) ?? [];
		if (!word.startsWith('-')) names.push(word);
		else if (key === 'concurrency') options.jobs = Number(value);
		else if (/clude$/.test(key)) coverageSrc.push(key === 'coverage-exclude' ? `!${value}` : value);
		else if (key) limits[key.slice('coverage-'.length)] = Number(value);
		else if (passedOver.test(word)) continue;
		else if (needsNodesRunner.test(word)) throw notUnderstood(call, `only Node's own runner has ${word.split('=')[0]}`);
		else nodeOptions.push(word);
	}
	if (words.includes('--experimental-test-coverage')) Object.assign(options, { coverageMin: 0, coverageSrc });

	const strips = process.features.typescript || nodeOptions.some((flag) => /-(strip|transform)-types/.test(flag));
	const end = strips ? '{js,cjs,mjs,ts,cts,mts}' : '{js,cjs,mjs}';
	const defaults = [`**/{*[._-]test,test-*,test}.${end}`, `**/test/**/*.${end}`];
	const glob = (patterns: string[], cwd: string): string[] =>
		fastGlob().sync(patterns, { cwd, absolute: true, ignore: ['**/node_modules/**'] });
	const filesAt = (name: string): string[] => {
		const path = resolve(root, name);
		const stats = stat(path);
		if (!stats) return glob([name], root);
		return stats.isFile() ? [path] : glob(/(^|\/)test\/?$/.test(name) ? [`**/*.${end}`] : defaults, path);
	};
	const findFiles = (): string[] => (names.length ? names.flatMap(filesAt) : glob(defaults, root)).map(realPath);
	return { env, nodeOptions, options, thresholds: [{ limits, root }], findFiles };
}
