// Tags give tests options from the config, and select them.
import { readSource } from '../../../../base/fs/files.ts';
import { settings } from '../../../../context/settings.ts';
import type { FileState } from '../file-state.ts';

type Predicate = (tags: readonly string[]) => boolean;

/** Returns the tags that `@module-tag` gives all tests of the file. */
export function fileTags(file: FileState): string[] {
	if (!file.traits.hasTags) return [];
	return [...readSource(settings.file).matchAll(/(?:\/\/|\*)\s*@module-tag\s+([\w/-]+)/g)].map(([, name = '']) => name);
}

/** Returns the options that the config gives these tags, the weakest first. */
export function optionsOfTags(file: FileState, names: readonly string[]): object[] {
	if (!names.length || !file.traits.hasTags) return [];
	const { tags = [], strictTags } = file.config;
	const unknown = strictTags && names.find((name) => !tags.some((tag) => tag.name === name));
	if (unknown) throw new Error(`The tag "${unknown}" is not defined. Add it to test.tags in the config.`);
	const rank = ({ priority = Number.MAX_VALUE }: { priority?: number }): number => priority;
	const defined = names.flatMap((name) => tags.filter((tag) => tag.name === name));
	return defined.sort((left, right) => rank(right) - rank(left));
}

/** Reads an expression such as `unit/* and not (slow || flaky)`. */
export function parseTagsFilter(file: FileState, expression: string): Predicate {
	const tokens: string[] = expression.match(/&&|\|\||[()!&|]|[^\s()!&|]+/g) ?? [];
	const take = (pattern: RegExp): boolean => pattern.test(tokens[0] ?? '') && tokens.shift() !== undefined;
	const refuse = (problem: string): never => {
		throw new Error(`The filter of tags "${expression}" ${problem}.`);
	};
	const series = (operator: RegExp, operand: () => Predicate, join: 'some' | 'every'): Predicate => {
		const parts = [operand()];
		while (take(operator)) parts.push(operand());
		return (tags) => parts[join]((part) => part(tags));
	};
	const either = (): Predicate => series(/^(\|\||or)$/i, () => series(/^(&&|and)$/i, single, 'every'), 'some');
	const single = (): Predicate => {
		if (take(/^(!|not)$/i)) {
			const inner = single();
			return (tags) => !inner(tags);
		}
		if (take(/^\($/)) {
			const inner = either();
			return take(/^\)$/) ? inner : refuse('lacks a closing parenthesis');
		}
		const name = tokens.shift() ?? refuse('ends too soon');
		const pattern = new RegExp(`^${name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
		if (!file.config.tags?.some((tag) => pattern.test(tag.name)))
			refuse(`has "${name}", which test.tags does not define`);
		return (tags) => tags.some((tag) => pattern.test(tag));
	};
	const whole = either();
	return tokens.length ? refuse(`has an unexpected "${tokens[0]}"`) : whole;
}
