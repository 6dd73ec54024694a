// The places from which Mocha takes its options.
import { basename, join, resolve } from 'node:path';
import { parseYaml } from '../../../annotations/data/formats/yaml.ts';
import { stat } from '../../../base/fs/files.ts';
import { upwardFrom } from '../../../base/fs/paths.ts';
import { readText } from '../../../base/fs/read-text.ts';
import { readJsonWithComments } from '../../../lookup/json.ts';
import { attemptConfig } from '../../../runner/shared/config-error.ts';
import { importUserModule } from '../../../runner/shared/user-module.ts';
import { findConfig } from '../../shared/config/detect.ts';
import type { DialectRequest } from '../../shared/config/reader.ts';
import { splitCommands, unquote } from '../../shared/config/shell-words.ts';
import type { MochaVersion } from '../settings.ts';
import { type MochaOptions, mergeOptions, parseWords } from './flags.ts';

export interface MochaConfig {
	options: MochaOptions;
	/** The config, if it is a module that `require` can load. */
	script?: string;
	/** The files that had a say, the strongest first. */
	files: string[];
}

export async function readMochaConfig(
	{ root, configFile, flags }: DialectRequest,
	version: MochaVersion,
): Promise<MochaConfig> {
	const manifestFile = typeof flags.package === 'string' ? resolve(flags.package) : join(root, 'package.json');
	const isRead = flags.package !== false && (flags.package !== undefined || stat(manifestFile));
	const manifest = isRead ? await attemptConfig(manifestFile, readOptions) : {};
	const variable = (version.readsVariable && process.env.MOCHA_OPTIONS) || '';
	const given = mergeOptions([flags, parseWords(splitCommands(variable).flat().map(unquote))]);

	const found = configFile === manifestFile ? undefined : configFile;
	const isNamed = found !== undefined && found !== findConfig('mocha', root);
	const named = typeof given.config === 'string' && !isNamed ? resolve(root, given.config) : found;
	// The packages of a monorepo often share the config at its top.
	const nearest = (): string | undefined =>
		upwardFrom(root).flatMap((each) => findConfig('mocha', each, undefined, {}) ?? [])[0];
	const rcFile = given.config === false ? undefined : (named ?? nearest());
	const rc = rcFile ? await attemptConfig(rcFile, readOptions) : {};
	const hasSay = manifest.mocha !== undefined;
	return {
		options: mergeOptions([given, rc, Object(manifest.mocha)]),
		script: rcFile && /\.c?js$/.test(rcFile) ? rcFile : undefined,
		files: [...(rcFile ? [rcFile] : []), ...(hasSay ? [manifestFile] : [])],
	};
}

async function readOptions(file: string): Promise<MochaOptions> {
	let options: unknown;
	if (/\.[cm]?[jt]s$/i.test(file)) {
		const exports = await importUserModule(file);
		options = exports.default ?? exports;
	} else if (/\.ya?ml$/i.test(file)) {
		const text = readText(file).replace(/\r\n?/g, '\n');
		if (/^\s*[^#\s]/m.test(text)) options = parseYaml(text, file);
	} else if (basename(file) === 'package.json') {
		options = JSON.parse(readText(file));
	} else {
		options = readJsonWithComments(file);
	}
	if (options instanceof Map) options = Object.fromEntries(options);
	if (typeof (options ?? {}) !== 'object' || Array.isArray(options))
		throw new Error('it must hold an object of options.');
	return Object(options);
}
