// What the docblock above a method of a TestCase says.

/** Each list has the text after the annotation's name. */
export interface MethodAnnotations {
	throws: string[];
	dataProvider: string[];
}

const annotatedMember =
	/\/\*\*((?:[^*]|\*(?!\/))*)\*\/(?:\s|\/\/.*)*(?:(?:async|public|protected|override)\s+)*(?:(['"])(.*?)\2|([\p{ID_Continue}$]+))\s*[(=<]/gu;

const plainlyAnnotated =
	/^\s*\/(?:\/|\*(?!\*))[\s*]*@(throws|dataProvider)\b.*(?:\s*(?:\/\/|\*).*)*\s*(?:async\s+)?(test[\w$]*)\s*[(=]/im;

/** A class knows its own source, comments included, so this works wherever it was declared. */
export function readMethodAnnotations(type: object): Map<string, MethodAnnotations> {
	const source = Function.prototype.toString.call(type);
	const found = new Map<string, MethodAnnotations>();
	if (!/@(throws|dataProvider)\b/i.test(source)) return found;
	const [, tag, method] = plainlyAnnotated.exec(source) ?? [];
	if (tag) throw new Error(`@${tag} above ${method}() has no effect in this kind of comment. Write /** @${tag} … */.`);
	for (const [, docblock = '', , quoted, name = quoted ?? ''] of source.matchAll(annotatedMember)) {
		const valuesOf = (tag: string): string[] =>
			[...docblock.matchAll(new RegExp(`^[ \\t*]*@${tag}\\b(.*)`, 'gim'))].map(([, value = '']) => value.trim());
		found.set(name, { throws: valuesOf('throws'), dataProvider: valuesOf('dataProvider') });
	}
	return found;
}

/** Reads `Class mask`, or JSDoc's `{Class} description`. */
export function parseThrows(label: string, [text = '', ...more]: string[]): { type: new () => Error; mask?: string } {
	const [, braced, name = braced, mask] = /^(?:\{\s*([\w$.]+)\s*\}.*|([\w$.]+)(?:[\s,]+(.+))?)$/.exec(text) ?? [];
	if (!name || more.length) {
		throw new Error(`${label} needs one @throws with the name of a class, such as: @throws RangeError too %a%`);
	}
	return { type: classNamed(name.slice(name.lastIndexOf('.') + 1)), mask };
}

/** A comment cannot refer to a class, so this stands for each class of that name. */
function classNamed(name: string): new () => Error {
	const isInstance = (value: object | null): boolean =>
		value !== null && (value.constructor?.name === name || isInstance(Object.getPrototypeOf(value)));
	return Object.defineProperties(class extends Error {}, {
		name: { value: name },
		[Symbol.hasInstance]: { value: (thrown: unknown) => Object(thrown) === thrown && isInstance(thrown as object) },
	});
}
