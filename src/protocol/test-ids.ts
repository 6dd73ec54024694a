/** Hands out the ids of one file: a title, with a number after it if an earlier test or group has taken it. */
export class TestIds {
	readonly #taken = new Set<string>();
	readonly #counts = new Map<string, number>();

	next(title: string): string {
		let count = this.#counts.get(title) ?? 1;
		let id = title;
		while (this.#taken.has(id)) id = `${title} (${++count})`;
		this.#counts.set(title, count);
		this.#taken.add(id);
		return id;
	}
}
