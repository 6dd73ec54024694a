export type Emit = (event: string | symbol, ...values: unknown[]) => boolean;

/** Node's `process`, with the undocumented members through which every exit passes. */
export const processInternals = process as unknown as {
	emit: Emit;
	reallyExit(code: number): never;
	_exiting: boolean;
};

/** Calls `action` after the exit listeners, without being one. `process.exit()` calls it again, with true. */
export function afterExitListeners(action: (isCall: boolean) => void): void {
	const { emit, reallyExit } = processInternals;
	processInternals.emit = function (this: unknown, event, ...values): boolean {
		try {
			return emit.call(this, event, ...values);
		} finally {
			if (event === 'exit' && processInternals._exiting) action(false);
		}
	};
	processInternals.reallyExit = (code) => {
		action(true);
		return reallyExit.call(process, code);
	};
}
