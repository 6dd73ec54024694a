// Where TypeScript reads `exports` and `imports` otherwise than Node: with `customConditions`, and into an `outDir`.

import { dirname, join } from 'node:path';
import { load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { manifestIn, nearestManifest } from '../../lookup/manifest.ts';
import { findPackage, splitSpecifier } from '../../lookup/packages.ts';
import { findSource, findSourceOfBuilt, firstOf } from './find-source.ts';

/** Returns nothing where Node's answer will do. */
export function findInPackageMap(
	specifier: string,
	importer: string,
	kind: 'import' | 'require',
	customConditions: string[] = [],
): string | undefined {
	const [name, subpath] = splitSpecifier(specifier);
	const own = nearestManifest(dirname(importer));
	const isImport = specifier.startsWith('#');
	const isOwn = isImport || own?.name === name;
	const installed = !isOwn && customConditions.length ? findPackage(name, dirname(importer)) : undefined;
	const { directory, exports, imports } = (isOwn ? own : installed && manifestIn(installed)) || {};
	if (!directory || !(isImport ? imports : exports)) return undefined;

	const { resolveExports, resolveImports } = asOwnWork(() =>
		load<typeof import('resolve-pkg-maps')>('resolve-pkg-maps'),
	);
	const targetsUnder = (more: string[]): string[] => {
		const conditions = ['node', 'module-sync', kind, ...nodeConditions(), ...more];
		try {
			return isImport
				? resolveImports(imports ?? {}, specifier, conditions)
				: resolveExports(exports ?? {}, subpath, conditions);
		} catch {
			// Node says best what is wrong.
			return [];
		}
	};
	const targets = targetsUnder(customConditions);
	const isCustom = String(targets) !== String(targetsUnder([]));
	return firstOf(targets, (target) => {
		if (!target.startsWith('./')) return undefined;
		const path = join(directory, target);
		return (isOwn ? findSourceOfBuilt(path) : undefined) ?? (isCustom ? findSource(path) : undefined);
	});
}

function nodeConditions(): string[] {
	const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
	return flags.match(/(?<= (?:-C |--conditions[ =])|^(?:-C |--conditions[ =]))\S+/g) ?? [];
}
