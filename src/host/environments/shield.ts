// Gives the files of jsdom the globals of base/shield.ts.
import Module from 'node:module';

interface CommonjsModule {
	require(id: string): unknown;
	_compile(code: string, filename: string, format?: string): unknown;
}

/** What a package is to see, whatever becomes of the globals. */
export interface Shield {
	globals: Record<string, unknown>;
	/** Stands in for that core module. */
	vm: object;
}

/** Shields the CommonJS files that `load` has Node run. */
export function loadShielded<Exports>(load: () => Exports, { globals, vm }: Shield): Exports {
	const [names, values] = [Object.keys(globals), Object.values(globals)];
	const mention = new RegExp(`\\b(${names.join('|')}|vm)\\b`);
	const prototype = Module.prototype as unknown as CommonjsModule;
	const { _compile } = prototype;
	prototype._compile = function (this: CommonjsModule, code, filename, format): unknown {
		if (format === 'module' || !mention.test(code)) return _compile.call(this, code, filename, format);
		const { require } = this;
		Object.assign(this, {
			shield: values,
			require: (id: string): unknown => (/^(node:)?vm$/.test(id) ? vm : require.call(this, id)),
		});
		// The inner function lets the code declare one of the names itself, and keeps its 'use strict' in first place.
		const shielded = `const [${names}] = module.shield; (function () {${code}\n}).call(this);`;
		return _compile.call(this, shielded, filename, format);
	};
	try {
		return load();
	} finally {
		prototype._compile = _compile;
	}
}
