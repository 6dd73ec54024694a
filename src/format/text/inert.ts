// Users' text, made harmless to terminals, to XML and to the CI servers that read commands from a log.

// Controls but tab and line feed, line and bidirectional separators, non-characters and lone surrogates.
const unprintable = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff\ud800-\udfff]/gu;

function hex(character: string, digits: number): string {
	return character.charCodeAt(0).toString(16).padStart(digits, '0');
}

function disarm(text: string): string {
	return (
		text
			.replace(unprintable, (found) => (found > '\xff' ? `\\u${hex(found, 4)}` : `\\x${hex(found, 2)}`))
			// TeamCity, GitHub and Azure obey these anywhere in a line.
			.replace(/(##(?:teamcity|vso)?)\[/gi, '$1\\[')
	);
}

/** Returns the text as one line. It must not begin a line of a log, where GitHub would obey `::error::`. */
export function inertLine(text: string): string {
	// Nearly every name is printable ASCII without a `#`.
	if (!/[^ -"$-~]/.test(text)) return text;
	return disarm(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

export function withoutColors(text: string): string {
	return text.replace(/\x1b\[[\d;]*m/g, '');
}

/** Returns the text with its lines and tabs, and without its colours. */
export function inertText(text: string): string {
	const plain = withoutColors(text).replaceAll('\r\n', '\n');
	return disarm(plain).replace(/^([^\S\n]*)::(?=[\w-]+(?: .*)?::)/gm, '$1\\::');
}

/** Returns the sides of a comparison, quoted if `show` would hide how they differ, or nothing if they do not. */
export function distinctSides(
	{ expected, actual }: { expected?: string; actual?: string },
	show: (side: string) => string,
): { expected?: string; actual?: string } {
	if (expected === undefined || actual === undefined || show(expected) !== show(actual)) return { expected, actual };
	const quote = (side: string): string => inertJson(side).replace(/\\./g, (pair) => (pair === '\\n' ? '\\n\n' : pair));
	return expected === actual ? {} : { expected: quote(expected), actual: quote(actual) };
}

/** Returns JSON that is just as harmless, yet parses back to the exact value. */
export function inertJson(value: unknown, indentation?: string): string {
	return JSON.stringify(value, undefined, indentation)
		.replace(unprintable, (found) => `\\u${hex(found, 4)}`)
		.replaceAll('##', '#\\u0023');
}
