import { bundlePath } from '../../../base/lazy.ts';
import { findCommand, flagsOf, type OwnRunner } from '../../shared/config/own-runner.ts';

export const ownMocha: OwnRunner = {
	wordsFor: ({ config, timeout, filter, stopOnFail }) => flagsOf({ config, timeout, grep: filter, bail: stopOnFail }),
	command: ({ root, words, names, files }) => [
		findCommand('mocha', root),
		...(files ?? names),
		...words,
		`--require=${bundlePath('own-mocha')}`,
	],
};
