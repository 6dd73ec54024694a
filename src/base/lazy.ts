import { createRequire } from 'node:module';
import { join } from 'node:path';
import { withoutFakes } from './fakes.ts';
import { withNodeGlobals } from './node-globals.ts';

/** The dependencies that the build has made CommonJS of, each with its bundle. It is absent when this runs from the source. */
declare const bundleOfPackage: Record<string, string | undefined> | undefined;

/** Loads a dependency or a core module where it is first needed, so that start-up does not pay for it. */
export function load<Exports>(name: string): Exports {
	const bundle = typeof bundleOfPackage === 'undefined' ? undefined : bundleOfPackage[name];
	const require = (): Exports => (bundle ? own(bundlePath(bundle))[name]() : own(name));
	return withNodeGlobals(() => withoutFakes(require));
}

function own(name: string): ReturnType<NodeJS.Require> {
	return createRequire(import.meta.filename)(name);
}

/** Returns the path of one of the bundles that build.js writes, whether this runs from a bundle or from the source. */
export function bundlePath(name: string): string {
	const dirname = import.meta.dirname;
	return join(dirname, dirname.endsWith('dist') ? '.' : '../../dist', `${name}.cjs`);
}
