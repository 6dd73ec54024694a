// The source behind a stack frame.

import { pathToFileURL } from 'node:url';
import { readBytes } from '../../base/fs/raw.ts';
import { decode } from '../../base/fs/text.ts';
import { load } from '../../base/lazy.ts';
import { parseSourceMap } from '../../base/source-map.ts';
import type { Location } from '../../protocol/results.ts';
import { escapeControls, excerpt } from '../text/escape.ts';
import { displayWidth } from '../text/width.ts';
import { type Frame, pathOf } from './stack.ts';

type TraceMapping = typeof import('@jridgewell/trace-mapping');
type TraceMap = InstanceType<TraceMapping['TraceMap']>;

const lineWidth = 140;

/** Reads each file once for one failure. A file that cannot be read only makes the report shorter. */
export class SourceReader {
	readonly #texts = new Map<string, string>();
	readonly #maps = new Map<string, TraceMap | undefined>();

	/** Follows the source map of compiled JavaScript. Frames in TypeScript arrive mapped by the loader. */
	original(frame: Frame): Frame {
		if (process.sourceMapsEnabled || !/\.[cm]?js$/.test(frame.file)) return frame;
		try {
			const map = this.#mapOf(frame.file);
			if (!map) return frame;
			const { originalPositionFor, sourceContentFor } = load<TraceMapping>('@jridgewell/trace-mapping');
			const { source, line, column } = originalPositionFor(map, { line: frame.line, column: frame.column - 1 });
			const file = source && pathOf(source);
			if (!file) return frame;
			if (!this.#textOf(file)) this.#texts.set(file, sourceContentFor(map, source) ?? '');
			return { ...frame, file, line, column: column + 1 };
		} catch {
			return frame;
		}
	}

	/** Returns the source from a frame's place on. */
	textFrom(frame: Frame): string {
		const { file, line, column } = this.original(frame);
		return this.#textOf(file)
			.split('\n')
			.slice(line - 1)
			.join('\n')
			.slice(column - 1);
	}

	codeFrame({ file, line, column }: Location): string {
		const lines = this.#textOf(file)
			.trimEnd()
			.split(/\r\n?|[\n\u2028\u2029]/);
		if (!lines[line - 1]) return '';
		const first = Math.max(line - 2, 1);
		const gutter = String(Math.min(line + 1, lines.length)).length;
		const show = (text: string): string => escapeControls(text.replaceAll('\t', '  '));
		return lines
			.slice(first - 1, line + 1)
			.map((text, index) => {
				const number = String(first + index).padStart(gutter);
				if (first + index !== line) return `  ${number} | ${excerpt(show(text), lineWidth)}`.trimEnd();
				// A character that cannot be in the shown text carries the column through the cut.
				const before = show(text.slice(0, column - 1));
				const marked = excerpt(`${before}\0${show(text.slice(column - 1))}`, lineWidth, before.length);
				const indent = ' '.repeat(displayWidth(marked.split('\0')[0] ?? ''));
				return `> ${number} | ${marked.replace('\0', '').trimEnd()}\n  ${' '.repeat(gutter)} | ${indent}^`;
			})
			.join('\n');
	}

	#textOf(file: string): string {
		if (!this.#texts.has(file)) {
			try {
				this.#texts.set(file, decode(readBytes(file)));
			} catch {
				this.#texts.set(file, '');
			}
		}
		return this.#texts.get(file) ?? '';
	}

	#mapOf(file: string): TraceMap | undefined {
		if (this.#maps.has(file)) return this.#maps.get(file);
		this.#maps.set(file, undefined);
		const text = this.#textOf(file);
		const comment = text.slice(text.lastIndexOf('\n//# sourceMappingURL=') + 1);
		const reference = /^\/\/# sourceMappingURL=(.+)/.exec(comment)?.[1]?.trim();
		if (!reference) return undefined;

		const inline = /^data:[^,]*?(;base64)?,(.*)/.exec(reference);
		const url = new URL(inline ? '' : reference, pathToFileURL(file));
		const [, base64, data = ''] = inline ?? [];
		const json = !inline ? readBytes(url) : base64 ? Buffer.from(data, 'base64') : decodeURIComponent(data);
		const { AnyMap } = load<TraceMapping>('@jridgewell/trace-mapping');
		this.#maps.set(file, new AnyMap(parseSourceMap(json.toString()), url.href));
		return this.#maps.get(file);
	}
}
