import { Assert } from 'plain-tester';
import { compare } from '../support.ts';

const names =
	/(?<![.\w'])(describe|it|test|expect|expectTypeOf|assert|vi|(?:before|after|around)(?:Each|All)|onTest(?:Finished|Failed)|chai|inject)(?=[(.<])/g;

/** Returns a test file's source, with one line that imports what the body uses. */
export function file(body) {
	return `import { ${[...new Set(body.match(names))].join(', ')} } from 'vitest';\n${body}\n`;
}

export function config(test) {
	return `export default { test: ${JSON.stringify(test)} };\n`;
}

/**
 * Compares a project with Vitest. So that no mistake in a test can fail it under both, the last part of a title must
 * say `fails` or `skipped` unless the test passes, or `varies` if that depends on the version.
 */
export async function compareWithVitest(version, files, options) {
	const result = await compare([`vitest@${version}`, ...(options?.more ?? [])], files, options);
	const wanted = (line) =>
		/fails[^>]*$/.test(line) ? /^failed/ : /skipped[^>]*$/.test(line.slice(7)) ? /^(skipped|todo)/ : /^passed/;
	const surprises = result.tests.filter((line) => !line.includes('varies') && !wanted(line).test(line));
	if (surprises.length) console.log(result.output);
	Assert.equal([], surprises);
	Assert.true(result.tests.length > 0);
	return result;
}
