// Mocha's options, which are the same on its command line and in its config.
import { parseArgs } from 'node:util';
import { always, type DialectFlag } from '../../shared/config/reader.ts';

/** By the canonical name. Where an option may be repeated, its value is a list. */
export type MochaOptions = Record<string, unknown>;

/** Each name is followed by its aliases. */
const kinds = {
	values:
		'extension, file, global globals, ignore exclude, node-option n, require r, spec, reporter-option reporter-options O, ' +
		'watch-files, watch-ignore, import, loader experimental-loader, conditions, env-file',
	value: 'config, fgrep f, grep g, jobs j, package, reporter R, retries, slow s, timeout timeouts t, ui u',
	switch:
		'allow-uncaught, async-only A, bail b, check-leaks, clear-screen, color colors c, no-colors C, delay, diff, dry-run, exit, ' +
		'fail-hook-affected-tests, fail-zero, forbid-only, forbid-pending, full-trace, inline-diffs, invert i, list-interfaces, ' +
		'list-reporters, parallel p, pass-on-failing-test-suite, posix-exit-codes, recursive, sort S, watch w',
} as const;

const options = Object.entries(kinds).flatMap(([kind, list]) =>
	list.split(', ').map((entry) => {
		const names = entry.split(' ');
		return { kind: kind as keyof typeof kinds, name: names[0] as string, names };
	}),
);

const noRun = { refusal: 'It runs no test, so give it to mocha itself.' };

/** Where we have a flag of the same name, `meantBy` tells by what follows whether it is Mocha's. */
const special: Record<string, DialectFlag> = {
	timeout: { meantBy: /^[\d.]+(ms|s|m|h)?$/ },
	ui: { meantBy: /^(?!.*(test|spec))[^-]/ },
	slow: { meantBy: /^\d+(ms|s)?$/ },
	jobs: { meantBy: /^\d+$/, options: (jobs) => ({ jobs: Math.max(Number(jobs), 1) }) },
	color: {
		meantBy: /^(?![01]$|.*(mocharc|tester\.config|\.jsonc?$|\.ya?ml$))/,
		options: (isOn) => ({ colors: isOn === true }),
	},
	parallel: { meantBy: /^(?!.*node(\.exe)?$)/ },
	invert: { meantBy: always },
	import: { meantBy: always },
	ignore: { meantBy: always, forPlainTests: 'exclude' },
	watch: { key: undefined, options: (isOn) => ({ watch: isOn === true }) },
	'list-interfaces': noRun,
	'list-reporters': noRun,
};

/** Mocha passes these on to Node, and takes a value for one only after `=`. */
const nodeFlags = [
	...[...process.allowedNodeEnvironmentFlags].flatMap((flag) => /^--((?!no-)[\w-]+)$/.exec(flag)?.[1] ?? []),
	...['experimental*', 'expose*', 'harmony*', 'trace*', 'v8*', 'max*', 'use-strict', 'use_strict'],
];

export const mochaFlags: Record<string, DialectFlag> = Object.fromEntries([
	...nodeFlags.filter((name) => !isMochaOption(name)).map((name) => [`--${name}`, { key: name, takes: /(?!)/ }]),
	...options.map(({ kind, name, names }) => [
		names.map((each) => (each.length > 1 ? `--${each}` : `-${each}`)).join(' '),
		{ key: name, takes: kind === 'switch' ? undefined : kind, ...special[name] },
	]),
]);

export function isMochaOption(name: string): boolean {
	return options.some((option) => option.name === name);
}

/** Joins sources of options, the strongest first. Lists add up, and of other values the strongest counts. */
export function mergeOptions(sources: readonly object[]): MochaOptions {
	const merged: MochaOptions = {};
	for (const [key, value] of sources.flatMap((source) => Object.entries(source))) {
		const spelt = key.length > 1 ? key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`) : key;
		const { kind, name = spelt } = options.find(({ names }) => names.includes(key === '_' ? 'spec' : spelt)) ?? {};
		if (value === undefined || value === null) continue;
		if (kind === 'values') {
			// A glob may hold commas.
			const split = (item: unknown): unknown =>
				typeof item === 'string' && !/^(spec|ignore|node-option)$/.test(name) ? item.split(/ *, */) : item;
			merged[name] = [...new Set([merged[name] ?? [], [value].flat().flatMap(split)].flat())];
		} else {
			const last = Array.isArray(value) ? value.at(-1) : value;
			merged[name] ??= kind === 'switch' && last === 'false' ? false : last;
		}
	}
	return merged;
}

/** Reads the words of `MOCHA_OPTIONS`. */
export function parseWords(args: string[]): MochaOptions {
	const known = options.flatMap(({ kind, names }) =>
		names.map((name) => [name, { type: kind === 'switch' ? 'boolean' : 'string', multiple: kind !== 'switch' }]),
	);
	const config = { args, options: Object.fromEntries(known), strict: false, allowPositionals: true };
	const { values, positionals } = parseArgs(config);
	const entries = Object.entries(values).map(([name, value]) =>
		name.startsWith('no-') ? [name.slice(3), false] : [name, value],
	);
	return mergeOptions([{ spec: positionals.length ? positionals : undefined }, Object.fromEntries(entries)]);
}
