// Workers start before Vitest's config has said which conditions Node is to have, so they take those of the last run.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../base/fs/cache-directory.ts';

/** What Vitest gives Node, unless its config says otherwise. */
const usual = ['development'];

export function likelyConditions(cache: string): string[] {
	try {
		return readFileSync(join(cache, 'conditions'), 'utf8').match(/^[\w@/.:-]+$/gm) ?? [];
	} catch {
		return usual;
	}
}

export function rememberConditions(cache: string, conditions: readonly string[] | undefined): void {
	if (conditions && String(conditions) !== String(likelyConditions(cache)))
		writeAtomically(join(cache, 'conditions'), conditions.join('\n'));
}
