// What a Mocha project asks of Node, and the compilers that ours stands in for.
import { isMochaOption, type MochaOptions } from './flags.ts';

const replacedCompiler =
	/^(ts-node|ts-mocha|tsx|esbuild-register|@swc-node\/register|@esbuild-kit\/[\w-]+|sucrase\/register\/ts|tsconfig-paths\/register|source-map-support\/register)(\.js)?(\/|$)/;
/** These change nothing here, or only what is printed, and would cost each file a process. */
const idleFlag =
	/^--(enable-source-maps|experimental-(strip|transform)-types|no-experimental-strip-types|no-(warnings|deprecation)|trace-(warnings|deprecation|uncaught)|inspect)/;

/** Tells whether the module only teaches Node TypeScript or source maps, as our loader does. */
export function isReplaced(specifier: string): boolean {
	return replacedCompiler.test(specifier.replace(/^(\.\/)?node_modules\//, ''));
}

export function nodeOptionsOf(options: MochaOptions): string[] {
	const isNodes = (name: string): boolean =>
		/^(import|loader|conditions|env-file)$/.test(name) ||
		(!isMochaOption(name) &&
			(process.allowedNodeEnvironmentFlags.has(name) || /^(harmony|trace-|v8-|expose-|use-strict)/.test(name)));
	const named = Object.entries(options)
		.filter(([name]) => isNodes(name))
		.flatMap(([name, values]) =>
			[values].flat().map((value) => (value === true ? name : value === false ? `no-${name}` : `${name}=${value}`)),
		);
	const listed = ((options['node-option'] ?? []) as string[]).flatMap((each) => each.split(/ *, */));
	return [...listed, ...named]
		.map((flag) => `--${flag.replace(/^(--)?(v8-)?/, '').replace(' ', '=')}`)
		.filter(
			(flag) =>
				!idleFlag.test(flag) &&
				!isReplaced(/^--(?:import|require|(?:experimental-)?loader)=(.*)/.exec(flag)?.[1] ?? ''),
		);
}
