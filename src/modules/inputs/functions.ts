// Tells which functions have run, by a mark at the start of each. V8's own counts would cost more than many tests do.
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import { putBack } from '../../base/aside.ts';
import { isInstalled, isOurs } from '../../base/fs/paths.ts';
import { type FunctionTracer, noteInput } from '../../base/recorder.ts';
import { cached } from '../../loader/cache.ts';
import { withCompiler } from '../../loader/transform/cached.ts';
import type { Outlined } from '../../loader/transform/outline.ts';
import type { Outline, Recording } from '../../protocol/inputs.ts';
import { hook } from './hooks.ts';

interface Traced {
	path: string;
	keys: Outline;
	marks: Uint8Array;
	isReported?: boolean;
}

const mark = /;\$ran\$\.(\w+)\[(\d+)\]=1;|\{\$ran\$\.(\w+)\[(\d+)\]=1;return |\/\*\$ran\$\*\/\}/g;
const { apply } = Reflect;

export class Tracer implements FunctionTracer {
	/** A global constant is no property of anything, so no test comes upon it. */
	readonly #marks: Record<string, Uint8Array> = runInThisContext('const $ran$ = {}; $ran$');
	readonly #traced = new Map<string, Traced>();
	/** By path, the code that was last given out. */
	readonly #codes = new Map<string, string>();
	#probed: Outline | undefined;
	#test = '';

	/** A function's text shows no marks, and whoever has read it depends on it as much as one who has run it. */
	constructor() {
		const traced = this.#traced;
		const see = (_: string, ...found: (string | undefined)[]): string => {
			traced.get(found[0] ?? found[2] ?? '')?.marks.set([1], Number(found[1] ?? found[3]));
			return '';
		};
		const { toString: original } = Function.prototype;
		const { toString: withoutMarks } = {
			toString(this: unknown): string {
				const text: string = apply(original, this === withoutMarks ? original : this, []);
				return text.includes('$ran$') ? text.replace(mark, see) : text;
			},
		};
		putBack([hook(Function.prototype, 'toString', withoutMarks)]);
	}

	/** The test file itself counts as a whole. */
	begin(test: string): void {
		this.#test = test;
		this.#probed = undefined;
		for (const { marks } of this.#traced.values()) marks.fill(0);
	}

	trace(path: string, code: string, isModule: boolean): string {
		if (!isAbsolute(path) || isInstalled(path) || isOurs(path) || (path === this.#test && !this.#probed)) return code;
		// A plug-in makes such a module of any part of the file.
		if (path.includes('?')) noteInput('content', path.replace(/\?.*/, ''));
		const find = (): Outlined | null => withCompiler(({ outlineOf }) => outlineOf(path, code, isModule));
		const outlined = path.includes('?') ? null : cached(`${path} outline ${isModule}`, code, find);
		if (!outlined) {
			noteInput('content', path);
			return code;
		}
		const { id, keys } = outlined;
		this.#marks[id] ??= new Uint8Array(keys.length);
		if (!this.#traced.has(id)) this.#traced.set(id, { path, keys, marks: this.#marks[id] });
		for (const key of this.#probed ? keys : []) this.#probed?.push(key);
		const marked = withMarks(code, outlined);
		this.#codes.set(path, marked);
		return marked;
	}

	inStack(name: string, line: number, column: number): number {
		const code = this.#codes.get(name.startsWith('file:') ? fileURLToPath(name) : name);
		if (code === undefined) return column;
		// An edit of any function above moves that line.
		noteInput('content', name.startsWith('file:') ? fileURLToPath(name) : name);
		const before = code.split(/\r\n|[\n\r\u2028\u2029]/, line)[line - 1]?.slice(0, column - 1);
		return before === undefined ? column : before.replace(mark, '').length + 1;
	}

	async probe(compile: () => unknown): Promise<void> {
		this.#probed ??= [];
		const { length } = this.#probed;
		try {
			await compile();
		} catch {
			this.#probed.length = length;
		}
	}

	end(): Pick<Recording, 'ran' | 'outlines' | 'probed'> {
		const [ran, outlines]: [Recording['ran'], Recording['outlines']] = [[], {}];
		for (const [id, traced] of this.#traced) {
			if (!traced.marks.includes(1)) continue;
			ran.push([traced.path, id, traced.marks.join('')]);
			if (!traced.isReported) outlines[id] = traced.keys;
			traced.isReported = true;
		}
		return { ran, outlines, probed: this.#probed ?? [] };
	}
}

/** No line moves. An arrow's expression gets braces, since parentheses could join it to the next line. */
function withMarks(code: string, { id, bodies }: Outlined): string {
	const insertions = bodies.flatMap(([start, end], index): [place: number, text: string][] => {
		const set = `$ran$.${id}[${index + 1}]=1;`;
		if (end === undefined) return [[start, `;${set}`]];
		return [
			[start, `{${set}return `],
			[end, '/*$ran$*/}'],
		];
	});
	let [marked, done] = ['', 0];
	for (const [place, text] of insertions.sort(([one], [other]) => one - other)) {
		marked += code.slice(done, place) + text;
		done = place;
	}
	return `${marked}${code.slice(done)}\n;$ran$.${id}[0]=1;`;
}
