// Mocha's options, which are the same on its command line and in its config.
import { parseArgs } from 'node:util';
import type { DialectFlag } from '../../shared/config/reader.ts';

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

export const refusals: Record<string, string> = {
	'dry-run': 'It would pass tests that never ran. --list shows the files.',
	'pass-on-failing-test-suite': 'A failed test always fails the run. Add || true to the command.',
	'list-interfaces': 'The interfaces are bdd, tdd, qunit and exports.',
	'list-reporters': 'tester -h lists the formats of --output.',
};

/** Where ours has the same letter, what follows tells which is meant. */
const meantBy: Record<string, RegExp> = {
	timeout: /^\d+(ms|s|m)?$/,
	ui: /^(bdd|tdd|qunit|exports)$/,
	slow: /^\d+$/,
	invert: /^/,
};

export const mochaFlags: Record<string, DialectFlag> = {
	...Object.fromEntries(
		options.map(({ kind, name, names }): [string, DialectFlag] => [
			names.map((each) => (each.length > 1 ? `--${each}` : `-${each}`)).join(' '),
			{ key: name, takes: kind === 'switch' ? undefined : kind, refusal: refusals[name], meantBy: meantBy[name] },
		]),
	),
	...Object.fromEntries(
		['experimental', 'expose', 'harmony', 'trace', 'v8', 'max', 'enable', 'preserve'].map((stem) => [
			`--${stem}*`,
			{ key: `${stem}*`, takes: /(?!)/ },
		]),
	),
	'--warnings': { key: 'warnings' },
	'--deprecation': { key: 'deprecation' },
};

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

/** Reads the words after `mocha` in a script, or those of `MOCHA_OPTIONS`. */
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
