// Words a difference that equality has found.

import type { Evidence } from '../format/diff/evidence.ts';
import { commonPrefixLength, excerpt, plural, quote } from '../format/text/escape.ts';
import { anatomyOf, className, isObject, readProperty } from '../format/values/anatomy.ts';
import { Placeholder } from '../format/values/placeholder.ts';
import { printLines, type Shape } from '../format/values/print.ts';
import { preview, type ShapeOptions, shapeOf, sortMembers } from '../format/values/shape.ts';
import { areClose, type EqualOptions, isBareRecord, needsIdentity, seemEqual, subsetKeys } from './equality.ts';
import type { Difference, Step } from './pairing.ts';

const limits = { maxDepth: 60, maxSize: 6_000_000 };
const longestPreview = 60;

/** Returns `actual verb expected`. Long strings are cut around the place where they part. */
export function contrast(expected: unknown, verb: string, actual: unknown): string {
	if (typeof expected !== 'string' || typeof actual !== 'string')
		return `${preview(actual)} ${verb} ${preview(expected)}`;
	const focus = commonPrefixLength(expected, actual);
	const around = (text: string): string => quote(excerpt(text, longestPreview, focus));
	return `${around(actual)} ${verb} ${around(expected)}`;
}

/** Words a failed comparison. Where shortening would make the two sides look alike, it names the place instead. */
export function sentenceOf(expected: unknown, verb: string, actual: unknown, { steps }: Difference): string {
	if (typeof actual === 'string') return contrast(expected, verb, actual);
	const [text, wanted] = [preview(actual), preview(expected)];
	if (text !== wanted) return `${text} ${verb} ${wanted}`;
	return `${text} ${verb} ${steps.length ? `one that differs at ${printPath(steps)}` : 'another one'}`;
}

export function explainDifference(
	expected: unknown,
	actual: unknown,
	difference: Difference,
	options: EqualOptions = {},
): Evidence {
	const path = printPath(difference.steps);
	const notes = [...locate(path, difference), ...hints(difference)];
	const whole = bothSides(expected, actual, options);
	if (whole.expected !== whole.actual || !path) return { ...whole, notes };
	notes.push('The values are too large to print, so the diff shows only that place.');
	return { ...bothSides(difference.expected, difference.actual, options), notes };
}

/** Lists a value that the sentence had to shorten. */
export function showActual(actual: unknown): Evidence {
	if (typeof actual === 'string') return quote(actual).length > longestPreview ? { actual, raw: true } : {};
	return preview(actual).includes('…')
		? { actual: printLines(shapeOf(actual, { ...limits, ordered: true }).shape) }
		: {};
}

function bothSides(expected: unknown, actual: unknown, options: EqualOptions): Evidence {
	if (typeof expected === 'string' && typeof actual === 'string') {
		const obvious = [expected, actual].every((text) => text.length < 16 && !text.includes('\n'));
		return { expected, actual, raw: true, obvious };
	}
	const shapeOptions: ShapeOptions = {
		...limits,
		ordered: options.matchOrder,
		namesakes: new Map(),
		identified: options.matchIdentity ? needsIdentity : undefined,
	};
	const build = (value: unknown): Shape => shapeOf(value, shapeOptions).shape;
	const [wanted, found] = [build(expected), build(actual)];
	const texts = { expected: printLines(new Reconciler(options, build).run(wanted, found)), actual: printLines(found) };
	const areContainers = wanted.children && found.children;
	const isShort = (value: unknown): boolean => !preview(value).includes('…');
	const lookAlike = (): boolean => preview(expected) === preview(actual);
	return { ...texts, obvious: !areContainers && isShort(expected) && isShort(actual) && !lookAlike() };
}

/** Copies into the expected tree what matched without being the same: placeholders and nearly equal numbers. */
class Reconciler {
	readonly #options: EqualOptions;
	readonly #build: (value: unknown) => Shape;
	#searchesLeft = 20_000;

	constructor(options: EqualOptions, build: (value: unknown) => Shape) {
		this.#options = options;
		this.#build = build;
	}

	run(expected: Shape, actual: Shape): Shape {
		if (expected.children && actual.children) {
			const { head } = isBareRecord(expected.value as object, actual.value as object) ? actual : expected;
			return { ...expected, head, children: this.#children(expected, actual) };
		}
		const constraints = Placeholder.constraintsOf(expected.value);
		if (!constraints && (typeof expected.value !== 'number' || expected.head === actual.head)) return expected;

		const matches = constraints ? seemEqual : areClose;
		if (matches(expected.value, actual.value, this.#options)) return { ...actual, label: expected.label };

		const nested = constraints?.find(({ holds }) => !holds);
		if (!nested || !actual.children || constraints?.length !== 1) return expected;
		const { name, args } = nested;
		if (name === 'unordered' && !Array.isArray(actual.value)) return expected;
		const open = { partial: this.#subset, unordered: this.#unordered }[name];
		const opened = open ? open.call(this, args[0] as never, actual) : this.run(this.#build(args[0]), actual);
		return { ...opened, label: expected.label };
	}

	#unordered(items: unknown[], actual: Shape): Shape {
		return { ...actual, children: this.#members(items.map(this.#build), actual.children ?? []) };
	}

	#subset(subset: object, actual: Shape): Shape {
		const children = [...(actual.children ?? [])];
		for (const [key, field] of subsetKeys(subset)) {
			const label = `${typeof field === 'symbol' ? `[${preview(field)}]` : field}: `;
			const wanted = { ...this.#build(readProperty(subset, key)), label };
			const index = children.findIndex((child) => child.label === label);
			const object = actual.value as object;
			if (index >= 0) children[index] = this.run(wanted, children[index] as Shape);
			else if (!(key in object && seemEqual(wanted.value, readProperty(object, key)))) children.push(wanted);
		}
		return { ...actual, children };
	}

	#children({ value, tail, children: wanted = [] }: Shape, { children: found = [] }: Shape): Shape[] {
		let byLabel: Map<string, Shape> | undefined;
		const isSet = tail === '}' && wanted[0]?.label === '' && anatomyOf(value as object).kind === 'set';
		if (isSet && !this.#options.matchOrder) return sortMembers(this.#members(wanted, found));
		const offset = found.length - wanted.length;
		return wanted.map((child, index) => {
			// After an element that was added or dropped, the partner is as far from the end instead.
			const shifted = offset && !child.label ? found[index + offset] : undefined;
			let partner = shifted && isObject(child.value) && this.#matches(child, shifted) ? shifted : found[index];
			if (child.label && child.label !== partner?.label) {
				byLabel ??= new Map(found.map((other) => [other.label, other]));
				partner = byLabel.get(child.label);
			}
			return partner ? this.run(child, partner) : child;
		});
	}

	/** Replaces each member that has a partner by that partner. */
	#members(wanted: Shape[], found: Shape[]): Shape[] {
		if (wanted.length * found.length > this.#searchesLeft) return wanted;
		const unpaired = new Set(wanted);
		const paired = found.filter((member) => {
			const partner = [...unpaired].find((candidate) => this.#matches(candidate, member));
			return partner && unpaired.delete(partner);
		});
		return [...paired, ...unpaired];
	}

	#matches(expected: Shape, actual: Shape): boolean {
		return (
			this.#searchesLeft-- > 0 && !this.#options.matchIdentity && seemEqual(expected.value, actual.value, this.#options)
		);
	}
}

function printPath(steps: Step[]): string {
	const print = (step: Step): string => {
		if (typeof step === 'object') return `.get(${preview(step.key, 40)})`;
		if (typeof step !== 'string') return `[${preview(step)}]`;
		if (step.startsWith('[')) return '.valueOf()';
		return /^['\d]/.test(step) ? `[${excerpt(step, 60)}]` : `.${excerpt(step, 60)}`;
	};
	const join = (part: Step[]): string => part.toReversed().map(print).join('');
	if (steps.length <= 24) return join(steps);
	return `${join(steps.slice(-8))} … ${plural(steps.length - 16, 'step')} … ${join(steps.slice(0, 8))}`;
}

function locate(path: string, difference: Difference): string[] {
	const { expected, actual, reason } = difference;
	const say = (text: string): string[] => [`First difference${path && ` at ${path}`}: ${text}`];
	const classOf = (value: unknown): string => className(anatomyOf(value as object).prototype);
	switch (reason) {
		case 'missing':
			return say(`${preview(expected)} is missing`);
		case 'extra':
			return say(`${preview(actual)} should not be there`);
		case 'missingMember':
			return say(`the member ${preview(expected)} is missing`);
		case 'extraMember':
			return say(`the member ${preview(actual)} should not be there`);
		case 'order':
			return say('the order of the keys');
		case 'identity':
			return say(`${preview(actual)} is another object, and these are compared by identity`);
		case 'class':
			return classOf(actual) === classOf(expected)
				? say(`two different prototypes are both called ${classOf(actual)}. Is a module loaded twice?`)
				: say(`the class ${classOf(actual)} should be ${classOf(expected)}`);
		default:
			return path
				? say(sentenceOf(expected, 'should be', actual, { ...difference, steps: [] }))
				: locateLine(expected, actual);
	}
}

function locateLine(expected: unknown, actual: unknown): string[] {
	if (typeof expected !== 'string' || typeof actual !== 'string') return [];
	const line = commonPrefixLength(expected.split('\n'), actual.split('\n')) + 1;
	return line > 4 ? [`First difference in line ${line}`] : [];
}

function hints({ expected, actual }: Difference): string[] {
	if (typeof expected === 'function' && typeof actual === 'function') return ['Functions are compared by identity.'];
	if (typeof expected === 'symbol' && typeof actual === 'symbol') return ['Symbols are compared by identity.'];
	if (isObject(actual) && anatomyOf(actual).prototype === Promise.prototype) return ['Is an await missing?'];
	if (isObject(expected) && isObject(actual) && isBareRecord(actual, expected)) {
		return ['The expected object has no prototype, and so asks for none. To allow any, spread it: { ...expected }.'];
	}
	if (typeof expected !== 'string' || typeof actual !== 'string') return [];

	if (expected.replaceAll('\r\n', '\n') === actual.replaceAll('\r\n', '\n')) {
		return ['The texts differ only in line endings.'];
	}
	if (expected.trimEnd() === actual.trimEnd()) return ['The texts differ only in white space at the end.'];
	if (expected.normalize() === actual.normalize()) return ['The texts differ only in Unicode normalisation.'];
	// Letters of two alphabets can look the same.
	const index = commonPrefixLength(expected, actual);
	const start = /[\ud800-\udbff]/.test(expected.charAt(index - 1)) ? index - 1 : index;
	const codes = [actual, expected].map((text) => text.codePointAt(start) ?? -1);
	if (Math.min(...codes) < 0 || Math.max(...codes) < 0x80) return [];
	if (codes.filter((code) => /\p{L}/u.test(String.fromCodePoint(code))).length === 1) return [];
	const [found, wanted] = codes.map((code) => `U+${code.toString(16).toUpperCase().padStart(4, '0')}`);
	return [`At index ${start}, ${found} should be ${wanted}.`];
}
