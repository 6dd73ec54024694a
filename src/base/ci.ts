import { withoutFakes } from './fakes.ts';
import { load } from './lazy.ts';

/** Tells whether the variables are those of a CI service. Where `CI` is set, even to nothing, it has the last word. */
export function detectCi(variables: NodeJS.ProcessEnv): boolean {
	if (variables.CI !== undefined) return !/^(|0|false)$/i.test(variables.CI);
	// The library reads `process.env` as it loads, and loading would set these variables aside as a fake.
	return withoutFakes(() => {
		const { env } = process;
		process.env = variables;
		try {
			return load<typeof import('ci-info')>('ci-info').isCI;
		} finally {
			process.env = env;
		}
	});
}
