import { readSource } from '../../base/fs/files.ts';
import { load } from '../../base/lazy.ts';
import type { Location } from '../../protocol/results.ts';

/** Returns where the methods of a file's classes stand, by `Class.method`. */
export function placesOfMethods(file: string): Map<string, Location> {
	const { parseSync, Visitor } = load<typeof import('oxc-parser')>('oxc-parser');
	const source = readSource(file);
	const places = new Map<string, Location>();
	new Visitor({
		ClassDeclaration({ id, body }): void {
			for (const member of body.body) {
				if (member.type !== 'MethodDefinition' || member.key.type !== 'Identifier') continue;
				const lines = source.slice(0, member.key.start).split('\n');
				places.set(`${id?.name}.${member.key.name}`, {
					file,
					line: lines.length,
					column: (lines.at(-1)?.length ?? 0) + 1,
				});
			}
		},
	}).visit(parseSync(file, source).program);
	return places;
}
