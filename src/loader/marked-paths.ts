import { isUnder, rootsVariable } from '../protocol/coverage.ts';

// A test may replace either.
const { env } = process;
const { parse } = JSON;

/** Tells whether the module at `path` is to get marks for coverage. */
export function isMarked(path: string): boolean {
	const roots = env[rootsVariable];
	return roots !== undefined && /(?<!\.test|\.spec)\.([cm]?[jt]s|[jt]sx)$/.test(path) && isUnder(parse(roots), path);
}
