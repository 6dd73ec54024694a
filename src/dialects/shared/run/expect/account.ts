// Lets `--strict` see the matchers of another library.
import { countAssertion, forgiveFailure, ledger, recordFailure } from '../../../../context/scope.ts';
import { userFrames } from '../../../../format/failure/stack.ts';

/** Counts each matcher that runs, and notes its failure, so that catching and dropping it is found. */
export function account(match: () => unknown): unknown {
	const { raised } = ledger.current;
	const earlier = raised.size;
	countAssertion();
	try {
		const result = match();
		// What toThrow() caught was expected.
		for (const error of [...raised].slice(earlier)) forgiveFailure(error);
		return result;
	} catch (error) {
		// A package that calls back, as waitFor() does, catches failures for a reason.
		const frames = error instanceof Error && userFrames(String(error.stack));
		if (frames && !frames.some(({ file }) => /[\\/]node_modules[\\/](?!jest-each)/.test(file)))
			recordFailure(error as Error);
		throw error;
	}
}
