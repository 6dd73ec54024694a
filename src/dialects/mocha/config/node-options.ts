// What a Mocha project asks of Node.
import { isMochaOption, type MochaOptions } from './flags.ts';

/** As in Mocha, `node-option` leaves no say to the flags that stand among the options. */
export function nodeOptionsOf(options: MochaOptions): string[] {
	const isNodes = (name: string): boolean =>
		/^(import|loader|conditions|env-file)$/.test(name) ||
		(!isMochaOption(name) &&
			(process.allowedNodeEnvironmentFlags.has(name) || /^(harmony|trace-|v8-|expose-|use[-_]strict)/.test(name)));
	const named = Object.entries(options)
		.filter(([name]) => isNodes(name))
		.flatMap(([name, values]) =>
			[values].flat().map((value) => (value === true ? name : value === false ? `no-${name}` : `${name}=${value}`)),
		);
	const listed = (options['node-option'] as string[] | undefined)?.flatMap((each) => each.split(/ *, */));
	return (listed ?? named).map((flag) => `--${flag.replace(/^(--)?(v8-)?/, '').replace(' ', '=')}`);
}
