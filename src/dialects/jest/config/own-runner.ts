import { resolve } from 'node:path';
import { rewrite } from '../../../base/fs/rewrite.ts';
import { findCommand, flagsOf, type OwnRunner } from '../../shared/config/own-runner.ts';

export const ownJest: OwnRunner = {
	mayLinger: true,
	wordsFor: (options) =>
		flagsOf({
			config: options.config,
			maxWorkers: options.jobs,
			testTimeout: options.timeout,
			testNamePattern: options.filter,
			env: options.environment,
			bail: options.stopOnFail,
			updateSnapshot: options.updateSnapshots,
			passWithNoTests: options.passWithNoTests,
			selectProjects: options.project,
		}),
	command({ root, launcher, words, names, files, projects, lists, report, coverage, judges }) {
		const replaced = /^--(json|outputFile|coverage(Directory)?)(=|$)/;
		const kept = words.filter((word) => !coverage || judges || !word.startsWith('--coverageThreshold'));
		return [
			findCommand(launcher?.[0] ?? 'jest', root),
			...(launcher ? [launcher[1], '--watchAll=false'] : []),
			// A flag for a list would take the words after it.
			...(files ? [...files, '--runTestsByPath'] : names),
			...kept.filter((word) => !replaced.test(word) || (!coverage && word.startsWith('--coverage'))),
			...flagsOf({ json: true, listTests: lists, outputFile: !lists && report, selectProjects: projects }),
			...flagsOf(coverage ? { coverage: true, coverageDirectory: coverage, coverageThreshold: !judges && '{}' } : {}),
			...flagsOf({ coverageReporters: coverage && 'json' }),
		];
	},
	passOn(report, { root, words }) {
		if (!words.includes('--json')) return;
		const file = words.find((word) => word.startsWith('--outputFile='))?.replace(/.*?=/, '');
		if (file === undefined) process.stdout.write(`${report}\n`);
		else rewrite(resolve(root, file), () => report);
	},
};
