// Code that looks for its caller in a stack knows to pass over the frames of Jest, but would stop at ours.
import { isOurs } from '../../../base/fs/paths.ts';
import { ensureLoader } from '../../../loader/api.ts';

/** Leaves our frames out of stacks, until the returned function is called. */
export function hideOurFrames(): () => void {
	ensureLoader();
	const prepare = Error.prepareStackTrace;
	Error.prepareStackTrace = (error, sites) => {
		const others: NodeJS.CallSite[] = [];
		// The test may have faked the methods of arrays.
		for (let index = 0; index < sites.length; index++) {
			const site = sites[index] as NodeJS.CallSite;
			if (!isOurs(site.getFileName())) others[others.length] = site;
		}
		return prepare(error, others);
	};
	return () => {
		Error.prepareStackTrace = prepare;
	};
}
