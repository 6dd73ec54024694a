// The titles that `each` and `for` give their rows. Snapshots are stored under them, so they are Vitest's to the letter.
import { state } from '../state.ts';

export function nameOf(name: unknown): string {
	return typeof name === 'function' ? name.name || '<anonymous>' : String(name);
}

export function rowTitle(title: string, values: readonly unknown[], index: number): string {
	const numbered = title.replace(/%[%#$]/g, (mark) => (mark === '%%' ? mark : `${index + Number(mark === '%$')}`));
	let floats = 0;
	const template = numbered.replaceAll('%f', () => (isNegativeNothing(values[floats++]) ? '-%f' : '%f'));
	if (!/[%$]/.test(template)) return template;
	if (state.version < 4) return withKeys(format(template, values.slice(0, template.split('%').length - 1)), values);
	let next = 0;
	return template
		.split(/(%[sdjifoOc%])/)
		.map((part, position) => (position % 2 ? format(part, [values[next++]]) : withKeys(part, values)))
		.join('');
}

/** Printing drops the sign of these. */
function isNegativeNothing(value: unknown): boolean {
	if (value !== 0 && !Number.isNaN(value)) return false;
	const view = new DataView(new Float64Array([value as number]).buffer);
	return view.getInt8(7) < 0;
}

function format(template: string, values: unknown[]): string {
	const library = state.libraries.display;
	if (state.version < 5) return Reflect.apply(library.format, undefined, [template, ...values]);
	return library.format([template, ...values], { truncate: state.config.taskTitleValueFormatTruncate });
}

function withKeys(text: string, values: readonly unknown[]): string {
	const [first] = values;
	const isRecord = typeof first === 'object' && first !== null && !Array.isArray(first);
	return text.replace(state.version < 5 ? /\$([$\w.]+)/g : /\$([$\p{ID_Continue}.]+)/gu, (whole, path: string) => {
		const isIndex = state.version >= 3.01 && /^\d+$/.test(path);
		if (!isRecord && !isIndex) return whole;
		const own = isRecord ? path.split('.').reduce((value, key) => Object(value)[key], first) : undefined;
		return show(own === undefined && isIndex ? values[Number(path)] : own);
	});
}

function show(value: unknown): string {
	const { objDisplay, inspect, truncateString } = state.libraries.display;
	const { chaiConfig, taskTitleValueFormatTruncate: truncate } = state.config;
	if (objDisplay) return objDisplay(value, { truncate: chaiConfig?.truncateThreshold as number | undefined });
	if (typeof value !== 'string') return inspect(value, { truncate });
	return truncate ? truncateString(value, truncate) : value;
}
