import { bundlePath } from '../../../base/lazy.ts';
import { findCommand, flagsOf, type OwnRunner } from '../../shared/config/own-runner.ts';

export const ownVitest: OwnRunner = {
	wordsFor: (options) =>
		flagsOf({
			config: options.config,
			testTimeout: options.timeout,
			testNamePattern: options.filter,
			environment: options.environment,
			bail: options.stopOnFail && 1,
			update: options.updateSnapshots,
			passWithNoTests: options.passWithNoTests,
			project: options.project,
		}),
	command: ({ root, names, files }) => [bundlePath('own-vitest'), findCommand('vitest', root), ...(files ?? names)],
};
