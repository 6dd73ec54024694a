// Checks a line of `--serve`'s input.

import { nearMiss } from '../../base/near-miss.ts';
import type { ServeRequest } from './protocol.ts';

const switches = { list: [], run: ['watch', 'debug', 'coverage', 'updateSnapshots'], cancel: ['keepWatching'] };

export type Reading = { request: ServeRequest } | { fault: string; id?: number };

export function readRequest(line: string): Reading {
	let value: unknown;
	try {
		value = JSON.parse(line);
	} catch (error) {
		return { fault: `A request must be one line of JSON: ${(error as Error).message}` };
	}
	if (!isRecord(value) || typeof value.id !== 'number')
		return { fault: 'A request must be an object with a number as its "id".' };
	const fault = findFault(value);
	return fault ? { fault, id: value.id } : { request: value as unknown as ServeRequest };
}

function findFault({ type, id: _id, ...rest }: Record<string, unknown>): string | undefined {
	if (type !== 'list' && type !== 'run' && type !== 'cancel')
		return `The "type" of a request must be list, run or cancel, not ${JSON.stringify(type)}.`;
	const known: string[] = type === 'cancel' ? switches.cancel : ['targets', ...switches[type]];
	for (const [key, value] of Object.entries(rest)) {
		if (!known.includes(key)) {
			const meant = nearMiss(key, known);
			return `A ${type} request has no key ${JSON.stringify(key)}.${meant ? ` Did you mean "${meant}"?` : ''}`;
		}
		if (key !== 'targets' && typeof value !== 'boolean') return `"${key}" must be true or false.`;
		if (key === 'targets' && !isListOf(value, isTarget))
			return '"targets" must be a list of one or more { "path": TEXT, "tests"?: [{ "id": TEXT, "line"?: NUMBER }] }.';
	}
	const other = rest.watch && ['debug', 'coverage', 'updateSnapshots'].find((key) => rest[key]);
	return other ? `"watch" and "${other}" cannot be combined.` : undefined;
}

function isTarget({ path, tests, ...rest }: Record<string, unknown>): boolean {
	const isPick = ({ id, line = 1 }: Record<string, unknown>): boolean =>
		typeof id === 'string' && typeof line === 'number';
	return typeof path === 'string' && !Object.keys(rest).length && (tests === undefined || isListOf(tests, isPick));
}

function isListOf(value: unknown, isItem: (item: Record<string, unknown>) => boolean): boolean {
	return Array.isArray(value) && value.length > 0 && value.every((item) => isRecord(item) && isItem(item));
}

function isRecord(value: unknown): value is Record<string, unknown> {
	return typeof value === 'object' && value !== null && !Array.isArray(value);
}
