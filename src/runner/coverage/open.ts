import { bundlePath, load } from '../../base/lazy.ts';
import type { Options } from '../options/resolve.ts';
import { planOutputs } from '../report/formats.ts';
import { UsageError } from '../shared/usage-error.ts';
import type { Coverage } from './index.ts';

/** Loads the bundle of coverage, if the options ask for any or nyc has started the run. */
export function openCoverage(options: Options): Coverage | undefined {
	const isAsked = options.coverage.length || options.coverageMin !== undefined || options.thresholds;
	if (!isAsked && !process.env.NYC_CONFIG) return undefined;
	const outputs = planOutputs(options.output.filter((item) => typeof item === 'string'));
	const bundle = load<typeof import('./index.ts')>(bundlePath('coverage'));
	try {
		return new bundle.Coverage(
			options,
			outputs.flatMap(({ file }) => file ?? []),
		);
	} catch (error) {
		// Each bundle has its own copy of the class.
		throw (error as Error).name === 'UsageError' ? new UsageError((error as Error).message) : error;
	}
}
