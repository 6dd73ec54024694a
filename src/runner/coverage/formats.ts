// The reports that our own flags ask for.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { ContentWriter, FileWriter, XmlWriter } from 'istanbul-lib-report';
import type { ReportType } from 'istanbul-reports';
import { overwrite } from '../../base/fs/patient.ts';
import { load } from '../../base/lazy.ts';
import { inertLine } from '../../format/text/inert.ts';
import type { MeasuredFile } from './figures.ts';
import { escapeMarkup, renderHtml } from './html.ts';
import type { Target } from './targets.ts';

export function writeReport({ format, file, isTree }: Target, files: MeasuredFile[]): void {
	mkdirSync(dirname(file), { recursive: true });
	if (format === 'html' && !isTree) {
		overwrite(file, renderHtml(files));
		return;
	}
	const coverageMap = load<typeof import('istanbul-lib-coverage')>('istanbul-lib-coverage').createCoverageMap();
	for (const { coverage } of files) coverageMap.addFileCoverage({ ...coverage.data, path: inertLine(coverage.path) });
	const context = load<typeof import('istanbul-lib-report')>('istanbul-lib-report').createContext({
		coverageMap,
		dir: file,
	});
	const execute = (name: string): void =>
		load<typeof import('istanbul-reports')>('istanbul-reports')
			.create(name as ReportType, { maxCols: 0 })
			.execute(context);
	if (isTree) {
		execute(format);
		return;
	}
	let text = '';
	const write = (part: string): void => {
		text += part;
	};
	const sink = {
		write,
		println: (line: string) => write(`${line}\n`),
		colorize: String,
		close: () => {},
	} as ContentWriter;
	Object.defineProperty(context, 'writer', { value: { writeFile: (_name) => sink } as FileWriter });
	const xml: XmlWriter = Reflect.get(context, 'getXMLWriter').call(context, sink);
	Object.assign(context, { getXMLWriter: () => escaping(xml, format === 'cobertura' ? 'name' : undefined) });
	execute(format.includes('lcov') ? 'lcovonly' : format);
	overwrite(file, text);
}

/** Istanbul's writer escapes nothing, though one reporter escapes one attribute itself. */
function escaping(xml: XmlWriter, escapedAlready: string | undefined): XmlWriter {
	const clean = (attributes: object | undefined): object =>
		Object.fromEntries(
			Object.entries(attributes ?? {}).map(([key, value]) => [
				key,
				// The rates of an empty report are not numbers.
				key === escapedAlready ? value : escapeMarkup(String(Number.isNaN(value) ? 0 : value)),
			]),
		);
	return Object.assign(Object.create(xml), {
		openTag: (name: string, attributes?: object) => xml.openTag(name, clean(attributes)),
		inlineTag: (name: string, attributes?: object, content = '') =>
			xml.inlineTag(name, clean(attributes), escapeMarkup(inertLine(content))),
	});
}
