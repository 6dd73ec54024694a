import { nearMiss } from '../../base/near-miss.ts';
import type { RunOptions } from '../shared/run-options.ts';
import { UsageError } from '../shared/usage-error.ts';
import { canTurnOff, isSwitch, optionTable } from './table.ts';

/** An option that is turned off gets a key with its default, so that it overrides the layer below. */
export function validate(given: unknown, source: string): object {
	if (Object.prototype.toString.call(given) !== '[object Object]') {
		throw new UsageError(`${source}: expected an object of options, not ${show(given)}.`);
	}
	const options: Record<string, unknown> = {};
	for (const [key, value] of Object.entries(given as object)) {
		if (key === '$schema') continue;
		if (!Object.hasOwn(optionTable, key)) {
			const meant = nearMiss(key, Object.keys(optionTable));
			const remedy = meant ? `Did you mean "${meant}"?` : 'The keys are the flags of tester -h, in camelCase.';
			throw new UsageError(`${source}: unknown option ${show(key)}. ${remedy}`);
		}
		const option = optionTable[key as keyof RunOptions];
		if (value === undefined || (key === 'paths' && Array.isArray(value) && !value.length)) continue;
		if (value === false && canTurnOff(option) && !isSwitch(option)) {
			options[key] = option.kind.many && !option.bare ? [] : undefined;
			continue;
		}
		options[key] = value === true && option.bare ? option.bare() : option.kind.accept(value);
		if (options[key] === undefined) {
			throw new UsageError(`${source}: "${key}" needs ${option.kind.form}, not ${show(value)}.`);
		}
	}
	return options;
}

function show(value: unknown): string {
	if (Array.isArray(value)) return `[${value.map((item) => (Array.isArray(item) ? '[…]' : show(item))).join(', ')}]`;
	if (typeof value === 'function') return 'a function';
	if (typeof value === 'object' && value) return 'an object';
	return typeof value === 'string' ? JSON.stringify(value) : String(value);
}
