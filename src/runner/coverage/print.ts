import type { Options } from '../options/resolve.ts';
import { planOutputs } from '../report/formats.ts';

/** Shows a summary of coverage. Only the console's stdout is for people to read. */
export function printCoverage({ output }: Options, text: string): void {
	const printed = planOutputs(output.filter((item) => typeof item === 'string')).filter(({ file }) => !file);
	if (!printed.length || !text) return;
	const stream = printed.some(({ format }) => /^console(-lines)?$/.test(format)) ? process.stdout : process.stderr;
	// A run that stopped early may still show its line of progress.
	stream.write(`${stream.isTTY && process.env.TERM !== 'dumb' ? '\r\x1b[K' : ''}${text}\n`);
}
