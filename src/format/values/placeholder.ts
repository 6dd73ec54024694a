export interface Constraint {
	/** The `Expect` method and its arguments, for printing. */
	name: string;
	args: unknown[];
	/** Absent for `equal`, `partial` and `unordered`, which the running comparison descends into. */
	holds?: (actual: unknown) => boolean;
	/** It stands for a matcher of another library's, which `name` names in full. */
	isForeign?: boolean;
}

/** What `Expect` returns: it stands in an expected value for whatever meets all its constraints. */
export class Placeholder {
	readonly #constraints: readonly Constraint[];

	constructor(constraints: readonly Constraint[]) {
		this.#constraints = constraints;
	}

	/** Returns nothing for any other value. Unlike `instanceof`, it wakes no proxy. */
	static constraintsOf(value: unknown): readonly Constraint[] | undefined {
		return typeof value === 'object' && value !== null && #constraints in value ? value.#constraints : undefined;
	}
}
