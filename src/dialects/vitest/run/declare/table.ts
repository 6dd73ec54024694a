/** Returns the rows of `each(table)`. A tagged template gives one object for each line under its heading. */
export function rowsOf(table: unknown, templateValues: readonly unknown[]): readonly unknown[] {
	if (!Array.isArray(table)) throw new TypeError('A table of cases must be an array or a tagged template.');
	if (!templateValues.length) return table;
	const [heading = ''] = table.join('').trim().split('\n');
	const names = heading.replace(/\s/g, '').split('|');
	return Array.from({ length: Math.floor(templateValues.length / names.length) }, (_, row) =>
		Object.fromEntries(names.map((name, column) => [name, templateValues[row * names.length + column]])),
	);
}
