import { dirname, resolve } from 'node:path';
import { durationForm, parseDuration } from '../base/duration.ts';
import { nearMiss } from '../base/near-miss.ts';
import { environmentNames } from '../lookup/dom-package.ts';

/** What a file's first docblock says. */
export interface Annotations {
	title?: string;
	/** Why the file is skipped; may be empty. */
	skip?: string;
	/** Ranges, all of which must hold. */
	nodeVersion?: string[];
	/** Values of `process.platform`; a leading `!` rules one out. */
	platform?: string[];
	requires?: string[];
	/** Milliseconds. */
	timeout?: number;
	nodeOptions?: string[];
	env?: Record<string, string>;
	environment?: (typeof environmentNames)[number];
	isolate?: 'process' | 'worker';
	exitCode?: number;
	outputMatch?: string[];
	/** Absolute paths. */
	outputMatchFile?: string[];
	multiple?: number;
	dataProviders?: DataProvider[];
	testCase?: boolean;
	/** It has `@exitCode`, `@outputMatch` or `@outputMatchFile`, so it need not assert. */
	checksOutcome?: boolean;
	bypassFinals?: boolean;
	allowCaughtFailures?: boolean;
	allowNoAssertions?: boolean;
	forceExit?: boolean;
	/** One line for each annotation that is misspelt or has a bad value. The file must fail with them. */
	errors?: string[];
}

export interface DataProvider {
	/** Absolute. */
	path: string;
	query: string;
	optional: boolean;
}

/** Stores one annotation's value, or returns what is wrong with it. */
type Tag = (annotations: Annotations, value: string, file: string) => string | undefined;

type List = 'nodeVersion' | 'platform' | 'requires' | 'nodeOptions' | 'outputMatch' | 'outputMatchFile';

const platforms = 'aix android cygwin darwin freebsd haiku linux netbsd openbsd sunos win32';

export const tags: Record<string, Tag> = {
	skip: (annotations, value) => {
		annotations.skip ||= value;
	},
	nodeVersion: (annotations, value) =>
		value ? add(annotations, 'nodeVersion', [value]) : needs('a range, such as >=22', value),
	platform: (annotations, value) => {
		const names = listOf(value.toLowerCase().replace(/!\s+/g, '!')).map((name) =>
			name.replace(/\bwindows$/, 'win32').replace(/\b(macos|mac|osx)$/, 'darwin'),
		);
		const known = platforms.split(' ');
		const unknown = names.map((name) => name.replace(/^!/, '')).find((name) => !known.includes(name));
		if (names.length && unknown === undefined) return add(annotations, 'platform', names);
		return needs(nearMiss(unknown ?? '', known) ?? 'platforms, such as linux, darwin or !win32', unknown ?? '');
	},
	requires: (annotations, value) => {
		if (!value) return needs('the name of a package', value);
		// Anything else is JSDoc's own tag of this name, as in `@requires module:cart`.
		const names = listOf(value);
		const arePackages = names.every((name) => /^(node:|@[a-z\d][\w.-]*\/)?[a-z\d][a-z\d_.-]*(\/[\w.-]+)*$/.test(name));
		return arePackages ? add(annotations, 'requires', names) : undefined;
	},
	nodeOptions: (annotations, value) => {
		if (!value.match(/^["']?-/)) return needs('options of Node, such as --expose-gc', value);
		const flags = wordsOf(value).map((word) => word.replace(/^([\w-]+=)?(["'])(.*)\2$/, '$1$3'));
		const idle = flags.find((flag) => /^(-[cehpv]|--(check|eval|help|print|version|v8-options))(=|$)/.test(flag));
		return idle ? `has ${idle}, with which Node would not run the file` : add(annotations, 'nodeOptions', flags);
	},
	env: (annotations, value) => {
		const words = wordsOf(value);
		for (const pair of words.length && words.every((word) => /^[a-z_]\w*=/i.test(word)) ? words : [value]) {
			const [, name, text = ''] = /^([a-z_][\w.-]*)\s*=\s*(.*)/i.exec(pair) ?? [];
			if (!name) return needs('NAME=value', value);
			annotations.env = { ...annotations.env, [name]: unquote(text) };
		}
	},
	timeout: (annotations, value) => once(annotations, 'timeout', parseDuration(value), needs(durationForm, value)),
	environment: (annotations, value) => {
		const name = environmentNames.find((each) => each === value.toLowerCase());
		return once(annotations, 'environment', name, needs('jsdom, happy-dom or node', value));
	},
	isolate: (annotations, value) => {
		const mode = (['process', 'worker'] as const).find((each) => each === value.toLowerCase());
		return once(annotations, 'isolate', mode, needs('process or worker', value));
	},
	exitCode: (annotations, value) => {
		annotations.checksOutcome = true;
		return once(annotations, 'exitCode', integer(value, 0, 255), needs('a whole number from 0 to 255', value));
	},
	outputMatch: (annotations, value) => {
		annotations.checksOutcome = true;
		return add(annotations, 'outputMatch', [value]);
	},
	outputMatchFile: (annotations, value, file) => {
		annotations.checksOutcome = true;
		return value ? add(annotations, 'outputMatchFile', [beside(file, value)]) : needs('the path of a file', value);
	},
	multiple: (annotations, value) =>
		once(annotations, 'multiple', integer(value, 1, 10_000), needs('a whole number from 1 to 10000', value)),
	dataProvider: (annotations, value, file) => {
		const [, mark, path, query = ''] = /^(\??)\s*("[^"]+"|'[^']+'|[^\s,?][^\s,]*)[\s,]*(.*)/.exec(value) ?? [];
		if (!path) return needs('the path of a file', value);
		const provider = { path: beside(file, path), query, optional: mark === '?' };
		annotations.dataProviders = [...(annotations.dataProviders ?? []), provider];
	},
	testCase: flag('testCase'),
	bypassFinals: flag('bypassFinals'),
	allowCaughtFailures: flag('allowCaughtFailures'),
	allowNoAssertions: flag('allowNoAssertions'),
	forceExit: flag('forceExit'),
};

/** A remark may follow a flag. `@forceExit false` is refused, as it would do the opposite of what it says. */
function flag(name: 'testCase' | 'bypassFinals' | 'allowCaughtFailures' | 'allowNoAssertions' | 'forceExit'): Tag {
	return (annotations, value) => {
		if (/^(false|no|off|0)$/i.test(value)) return 'takes no value. Remove it to turn it off';
		annotations[name] = true;
	};
}

function once<Name extends keyof Annotations>(
	annotations: Annotations,
	name: Name,
	value: Annotations[Name],
	problem: string,
): string | undefined {
	if (value === undefined) return problem;
	if ((annotations[name] ?? value) !== value) return 'stands twice with different values. Keep one';
	annotations[name] = value;
}

function add(annotations: Annotations, name: List, values: string[]): undefined {
	annotations[name] = [...(annotations[name] ?? []), ...values];
}

function needs(form: string, value: string): string {
	return `needs ${form}${value && `, not '${value}'`}`;
}

function integer(text: string, least: number, most: number): number | undefined {
	return /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined;
}

function listOf(text: string): string[] {
	return text.split(/[\s,|]+/).filter(Boolean);
}

function wordsOf(text: string): string[] {
	return text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
}

function unquote(text: string): string {
	return text.replace(/^(["'])(.*)\1$/, '$2');
}

/** A path that was written on Windows works elsewhere too. */
function beside(file: string, path: string): string {
	return resolve(dirname(file), unquote(path).replaceAll('\\', '/'));
}
