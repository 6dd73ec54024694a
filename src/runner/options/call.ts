// One start of another runner, with the config, flags and variables that the `test` script and the user give it.

import { basename, resolve } from 'node:path';
import { realPath } from '../../base/fs/files.ts';
import { load } from '../../base/lazy.ts';
import { mergeVariables } from '../../base/variables.ts';
import { DialectArguments } from '../../dialects/shared/config/arguments.ts';
import { titleOf } from '../../dialects/shared/config/detect.ts';
import { type OwnRequest, requestVariable } from '../../dialects/shared/config/own-runner.ts';
import type { DialectConfig, DialectName, DialectReader, DialectRequest } from '../../dialects/shared/config/reader.ts';
import type { ExpandedCall } from '../../dialects/shared/config/script.ts';
import { withCommandsOf } from '../../dialects/shared/config/script.ts';
import { Handover } from '../shared/handover.ts';
import type { RunOptions } from '../shared/run-options.ts';
import { UsageError } from '../shared/usage-error.ts';
import { type Start, withStart } from './start.ts';

export interface CallSource extends ExpandedCall, Start {
	runner: DialectName;
	root: string;
	/** Sets it apart from the script's other calls, if there are any. */
	name?: string;
	/** The config that the user has named. */
	named?: string;
	/** The config that the runner would find by itself. */
	found?: string;
	/** The user's flags for that runner. */
	given: string[];
}

export class Call {
	readonly source: CallSource;
	readonly reader: DialectReader;
	/** What the script and the user say together. */
	readonly line: DialectArguments;
	/** Those of our options that the script's flags amount to. */
	readonly options: RunOptions;

	constructor(source: CallSource, reader: DialectReader) {
		this.source = source;
		this.reader = reader;
		this.line = new DialectArguments(source.runner, reader).takeAll(source.words);
		// A script that watches still says which tests there are.
		const { watch, list, inspectBrk, output, ...options } = this.line.options;
		this.options = options;
		this.line.takeAll(source.given);
	}

	/** A config that only the runner itself can take becomes one project, whose files the runner lists. */
	async read(request: Pick<DialectRequest, 'timeout' | 'environment' | 'cache'>): Promise<DialectConfig> {
		const { root, named, found, nodeOptions, launcher } = this.source;
		const { config, ...flags } = this.line.flags;
		const { namesKey } = this.reader;
		if (config === false) flags.config = config;
		if (namesKey && this.line.names.length)
			flags[namesKey] = [this.line.names, flags[namesKey] || []].flat().map(String);
		const configFile = named ?? (typeof config === 'string' && !/^\s*\{/.test(config) ? resolve(root, config) : found);
		let handover = launcher ? `its start through ${launcher[0]}` : this.line.handover;
		try {
			const whole = { ...request, root, configFile, flags, nodeOptions };
			if (handover === undefined) return await withStart(this.source, () => this.reader.read(whole));
		} catch (error) {
			if (!(error instanceof Handover)) throw error;
			handover = error.message;
		}
		const launch = (): never => {
			throw new Error(handover);
		};
		const project = { root, configFile, handover, opaque: true, findFiles: () => this.#listFiles(), launch };
		return { projects: [project], files: configFile ? [configFile] : [], isUnread: true };
	}

	/** Returns how Node is to start the project's own runner. `options` are ours, as the user gave them. */
	ownCommand(
		request: Omit<OwnRequest, 'root' | 'words' | 'names'> & { names?: string[] },
		options: RunOptions,
	): { args: string[]; env: NodeJS.ProcessEnv; whole: OwnRequest } {
		const { runner, root, named, nodeOptions, env, launcher } = this.source;
		const { own } = this.reader;
		const ours = own.wordsFor({ ...options, config: named });
		const { words } = new DialectArguments(runner, this.reader).takeAll([...this.line.words, ...ours]);
		const whole: OwnRequest = { ...request, root, launcher, words, names: request.names ?? this.line.names };
		return {
			whole,
			args: [...nodeOptions, ...own.command(whole)],
			env: mergeVariables(process.env, withCommandsOf(root), env, {
				[requestVariable]: JSON.stringify({ ...whole, files: undefined, names: undefined }),
			}),
		};
	}

	#listFiles(): string[] {
		const { runner, root } = this.source;
		const { args, env } = this.ownCommand(
			{ lists: true, names: this.reader.namesKey ? undefined : [], report: '' },
			{},
		);
		const { spawnSync } = load<typeof import('node:child_process')>('node:child_process');
		const options = { cwd: root, env, encoding: 'utf8', maxBuffer: Infinity } as const;
		const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
		const list = stdout.split('\n').findLast((line) => /^\[("|\])/.test(line));
		if (status === 0 && list) return JSON.parse(list).map(realPath);
		throw new UsageError(
			`${titleOf(runner)} could not list the tests of ${basename(root)}:\n${(stderr || stdout).trim()}`,
		);
	}
}
