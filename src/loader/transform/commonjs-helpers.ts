// The functions that converted code calls. They are appended as declarations, so they move no line of the module.

export type Helper = 'importDefault' | 'importStar' | 'exportStar' | 'importLater';

/** `copies` says that a namespace holds the values as they were, as with Babel, where tsc has getters. */
export function helperSource(helper: Helper, nameOf: (helper: Helper) => string, copies: boolean): string {
	const name = nameOf(helper);
	const getter = '{ enumerable: true, get: () => from[key] }';
	switch (helper) {
		case 'importDefault':
			return `function ${name}(from) { return from && from.__esModule ? from : { default: from }; }`;
		case 'importStar': {
			const keys = copies ? 'keys' : 'getOwnPropertyNames';
			const descriptor = copies ? 'Object.getOwnPropertyDescriptor(from, key)' : getter;
			return `function ${name}(from) {
	if (from && from.__esModule) return from;
	const { Object } = globalThis, to = {};
	for (const key of Object(from) === from ? Object.${keys}(from) : []) {
		if (key === "default") continue;
		const found = ${descriptor};
		if (found.get) Object.defineProperty(to, key, found); else to[key] = found.value;
	}
	to.default = from;
	return to;
}`;
		}
		case 'exportStar':
			return `function ${name}(from, to) {
	const { Object } = globalThis;
	for (const key in from) if (key !== "default" && !Object.hasOwn(to, key)) Object.defineProperty(to, key, ${getter});
}`;
		// What only `import` can load, such as a URL or a module with a top-level await, is still found.
		case 'importLater':
			return `async function ${name}(specifier, options) {
	await 0;
	try { require.resolve(\`\${specifier}\`); } catch { return import(specifier, options); }
	try { return ${nameOf('importStar')}(require(\`\${specifier}\`)); } catch (error) {
		if (error?.code === "ERR_REQUIRE_ASYNC_MODULE") return import(specifier, options);
		throw error;
	}
}`;
	}
}
