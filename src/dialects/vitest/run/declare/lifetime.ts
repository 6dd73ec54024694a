/** The fixtures that have been made for one try of a test, or for the file. */
export class Lifetime {
	readonly made: Map<object, Promise<unknown>> = new Map();
	readonly tearDowns: (() => unknown)[] = [];

	/** Tears down all but the first ones, the last first. */
	async end(kept: number, fail: (thrown: unknown) => void): Promise<void> {
		for (const tearDown of this.tearDowns.splice(kept).reverse()) {
			try {
				await tearDown();
			} catch (error) {
				fail(error);
			}
		}
	}
}
