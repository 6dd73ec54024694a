// The titles that `each` and `for` give their rows. Snapshots are stored under them, so they are Vitest's to the letter.
import type { FileState } from '../file-state.ts';

export function nameOf(name: unknown): string {
	return typeof name === 'function' ? name.name || '<anonymous>' : String(name);
}

export function rowTitle(file: FileState, title: string, values: readonly unknown[], index: number): string {
	const numbered = title.replace(/%[%#$]/g, (mark) => (mark === '%%' ? mark : `${index + Number(mark === '%$')}`));
	let floats = 0;
	const template = numbered.replaceAll('%f', () => (isNegativeNothing(values[floats++]) ? '-%f' : '%f'));
	if (!/[%$]/.test(template)) return template;
	if (!file.traits.formatsTitleInParts)
		return withKeys(file, format(file, template, values.slice(0, template.split('%').length - 1)), values);
	let next = 0;
	return template
		.split(/(%[sdjifoOc%])/)
		.map((part, position) => (position % 2 ? format(file, part, [values[next++]]) : withKeys(file, part, values)))
		.join('');
}

/** Printing drops the sign of these. */
function isNegativeNothing(value: unknown): boolean {
	if (value !== 0 && !Number.isNaN(value)) return false;
	const view = new DataView(new Float64Array([value as number]).buffer);
	return view.getInt8(7) < 0;
}

function format(file: FileState, template: string, values: unknown[]): string {
	const library = file.libraries.display;
	if (!file.traits.truncatesTitleValues) return Reflect.apply(library.format, undefined, [template, ...values]);
	return library.format([template, ...values], { truncate: file.config.taskTitleValueFormatTruncate });
}

function withKeys(file: FileState, text: string, values: readonly unknown[]): string {
	const [first] = values;
	const isRecord = typeof first === 'object' && first !== null && !Array.isArray(first);
	const keys = file.traits.readsUnicodeKeysInTitle ? /\$([$\p{ID_Continue}.]+)/gu : /\$([$\w.]+)/g;
	return text.replace(keys, (whole, path: string) => {
		const isIndex = file.traits.readsIndexInTitle && /^\d+$/.test(path);
		if (!isRecord && !isIndex) return whole;
		const own = isRecord ? path.split('.').reduce((value, key) => Object(value)[key], first) : undefined;
		return show(file, own === undefined && isIndex ? values[Number(path)] : own);
	});
}

function show(file: FileState, value: unknown): string {
	const { objDisplay, inspect, truncateString } = file.libraries.display;
	const { chaiConfig, taskTitleValueFormatTruncate: truncate } = file.config;
	if (objDisplay) return objDisplay(value, { truncate: chaiConfig?.truncateThreshold as number | undefined });
	if (typeof value !== 'string') return inspect(value, { truncate });
	return truncate ? truncateString(value, truncate) : value;
}
